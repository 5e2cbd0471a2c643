// Joins within groups: trades to their tickers' quotes, and positions to their chromosomes' intervals.

import assert from "node:assert/strict";
import { seededRandom } from "../../lib/datasets/distributions.ts";
import { job, linesOf, ratioText, timing, writeLines } from "../common/job_files.ts";
import { inTurn, run } from "../common/processes.ts";
import type { Setting } from "../common/setting.ts";
import { printTable, seconds, times } from "../common/tables.ts";
import { atLeast } from "../common/targets.ts";

const QUOTES = 5_000_000;
const TICKERS = 5000;
const QUOTE_GAP_MS = 5;
const FIRST_MS = Date.UTC(2024, 2, 1);
const INTERVALS = 500_000;
const CHROMOSOMES = 24;
const CHROMOSOME_LENGTH = 120_000_000;
const LONGEST_INTERVAL = 100_000;
const QUERIES = 2_000_000;
const REPEATS = 3;

const random = seededRandom(20);
const pick = (count: number): number => Math.floor(random() * count);

function timeText(ms: number): string {
  return new Date(FIRST_MS + ms).toISOString().replace("T", " ").slice(0, -1);
}

/** Some are traded much more than others. */
function ticker(): string {
  const digits = (26 ** 3 + 7 * Math.floor(TICKERS * random() ** 2)).toString(26);
  return Array.from(digits, (digit) => String.fromCharCode(65 + parseInt(digit, 26))).join("");
}

async function measureAsOf({ folder, costsPath }: Setting): Promise<void> {
  const at = (name: string) => `${folder}/${name}`;
  await writeLines(at("quotes.csv"), "time,symbol,bid,ask", QUOTES, (row) => {
    const cents = 1000 + pick(50_000);
    return `${timeText(row * QUOTE_GAP_MS)},${ticker()},${cents / 100},${
      (cents + 1 + pick(9)) / 100
    }`;
  });
  const gap = QUOTES * QUOTE_GAP_MS / QUERIES;
  await writeLines(
    at("trades.csv"),
    "id,time,symbol,size",
    QUERIES,
    (row) => `${row},${timeText(Math.floor(row * gap))},${ticker()},${1 + pick(900)}`,
  );

  const build = [
    "build",
    at("quotes.csv"),
    "--by",
    "symbol",
    "--key",
    "time",
    "--costs",
    costsPath,
  ];
  const [duckdb, built, joined] = await inTurn(REPEATS, [
    job(
      at("theirs.csv"),
      "bench/peers/duckdb_as_of.ts",
      at("quotes.csv"),
      at("trades.csv"),
      at("theirs.csv"),
    ),
    job(at("built.txt"), "cli/main.ts", ...build, "-o", at("quotes.carmi")),
    job(
      at("ours.csv"),
      "cli/main.ts",
      "join",
      at("quotes.carmi"),
      at("trades.csv"),
      "--floor",
      "--columns",
      "bid,ask",
    ),
  ]);
  const both = built.ns + joined.ns;
  printTable("2M trades to 5M quotes of 5,000 tickers, the whole process", [
    "",
    "time",
    "as fast as DuckDB",
  ], [
    ["DuckDB's ASOF join", seconds(duckdb.ns), ""],
    ["join --floor", seconds(joined.ns), ratioText(duckdb.ns / joined.ns, atLeast(1.5))],
    ["build, and then join", seconds(both), ratioText(duckdb.ns / both, atLeast(0.7))],
  ]);

  // DuckDB spells times and prices anew.
  const pricesOf = (line: string) => line.split(",").slice(4).map(parseFloat).join();
  const [ours, theirs] = await Promise.all(
    ["ours.csv", "theirs.csv"].map((name) => linesOf(at(name))),
  );
  assert.deepEqual([ours.length, theirs.length], [QUERIES + 1, QUERIES + 1]);
  for (const line of theirs.slice(1)) {
    assert.equal(pricesOf(ours[parseInt(line) + 1]), pricesOf(line));
  }
}

async function measureIntervals({ folder, costsPath }: Setting): Promise<void> {
  const at = (name: string) => `${folder}/${name}`;
  if (!await run(["bedtools", "--version"]).catch(() => "")) {
    return console.log("The join of intervals is left out: bedtools is not installed.\n");
  }
  const lineOf = (length: number, name: string) => {
    const start = pick(CHROMOSOME_LENGTH);
    return `chr${1 + pick(CHROMOSOMES)}\t${start}\t${start + length}\t${name}`;
  };
  const interval = (row: number) =>
    lineOf(Math.ceil(LONGEST_INTERVAL ** (0.3 + 0.7 * random())), `gene${row}`);
  await writeLines(at("genes.bed"), interval(0), INTERVALS - 1, (row) => interval(row + 1));
  await writeLines(
    at("positions.bed"),
    lineOf(1, "p0"),
    QUERIES - 1,
    (row) => lineOf(1, `p${row + 1}`),
  );

  const columns = ["--by", "1", "--key", "2"];
  const build = [
    "build",
    at("genes.bed"),
    ...columns,
    "--end",
    "3",
    "--end-exclusive",
    "--costs",
    costsPath,
  ];
  const [bedtools, built, joined] = await inTurn(REPEATS, [
    timing(at("theirs.tsv"), [
      "bedtools",
      "intersect",
      "-wa",
      "-wb",
      "-a",
      at("positions.bed"),
      "-b",
      at("genes.bed"),
    ]),
    job(at("built.txt"), "cli/main.ts", ...build, "-o", at("genes.carmi")),
    job(
      at("ours.csv"),
      "cli/main.ts",
      "join",
      at("genes.carmi"),
      at("positions.bed"),
      ...columns,
      "--all",
      "--matched",
    ),
  ]);
  const both = built.ns + joined.ns;
  printTable("2M positions in 500,000 intervals, the whole process", [
    "",
    "time",
    "as fast as bedtools",
  ], [
    ["bedtools intersect", seconds(bedtools.ns), ""],
    ["join --all --matched", seconds(joined.ns), ratioText(bedtools.ns / joined.ns, atLeast(1.5))],
    ["build, and then join", seconds(both), times(bedtools.ns / both)],
  ]);
  const theirs = (await linesOf(at("theirs.tsv"))).map((line) => line.replaceAll("\t", ","));
  assert.ok((await linesOf(at("ours.csv"))).sort().join("\n") === theirs.sort().join("\n"));
}

export async function measureJoins(setting: Setting): Promise<void> {
  await measureAsOf(setting);
  await measureIntervals(setting);
}
