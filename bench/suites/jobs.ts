// Whole jobs: countries for a log, lookups from a file of keys, and `find` from a program.

import assert from "node:assert/strict";
import { buildIndex, joinTable } from "../../files.ts";
import { seededRandom } from "../../lib/datasets/distributions.ts";
import { upperBound } from "../../lib/keys/types.ts";
import { summarise } from "../../profiler/samples.ts";
import { job, linesOf, ratioText, writeLines } from "../common/job_files.ts";
import { packagePath } from "../common/packages.ts";
import { carmi, denoCommand, inTurn, measureProcess, run } from "../common/processes.ts";
import type { Setting } from "../common/setting.ts";
import { percent, printTable, seconds, times } from "../common/tables.ts";
import { atLeast, atMost } from "../common/targets.ts";
import { LOG_HEADER, logLine, rangesPath } from "../workloads/access_log.ts";
import { coveringRanges, numberOf, randomAddress, rangesIn } from "../workloads/addresses.ts";
import { IP_RANGES } from "../workloads/real_keys.ts";

const IP_DATABASE = IP_RANGES.replace(/@(?=\d)/, "-mmdb@");
const LOG_ROWS = 2_000_000;
const JOIN_REPEATS = 3;
const OPEN_REPEATS = 11;

/** Ours must be a scan's answer everywhere, and DuckDB's wherever no two ranges overlap. */
async function checkCountries(folder: string, addresses: string[]): Promise<void> {
  const ranges = rangesIn(await Deno.readTextFile(await rangesPath("ipv4")));
  const covering = coveringRanges(ranges, addresses.map(numberOf));
  const atEnds = coveringRanges(ranges, ranges.flatMap(({ first, last }) => [first, last]));
  const overlapping = new Set(atEnds.filter((all) => all.length > 1).flat());
  const log = await linesOf(`${folder}/log.csv`);
  const ours = await linesOf(`${folder}/ours.csv`);
  // A row begins with its time, so sorting gives DuckDB's rows the log's order.
  const theirs = (await linesOf(`${folder}/theirs.csv`)).slice(1).sort();
  assert.deepEqual([ours.length, theirs.length], [log.length, LOG_ROWS]);
  covering.forEach(([narrowest], i) => {
    assert.equal(ours[i + 1], `${log[i + 1]},${narrowest?.line ?? ",,"}`);
    if (overlapping.has(narrowest)) return;
    assert.equal(theirs[i], `${log[i + 1]},${narrowest?.line.split(",")[2] ?? ""}`);
  });
}

/** Each start is a key. Its lookup prints all its rows, and the floor of an address does too. */
async function checkLookups(folder: string, addresses: string[], starts: string[]): Promise<void> {
  const ranges = rangesIn(await Deno.readTextFile(await rangesPath("ipv4")));
  const byStart = Map.groupBy(ranges, ({ first }) => first);
  const sorted = BigUint64Array.from(byStart.keys()).sort();
  const rowsAt = (start: bigint) =>
    byStart.get(start)?.map(({ line }) => line.replaceAll(",", "\t")) ?? [];
  const floorRows = (address: string) =>
    rowsAt(sorted[upperBound(sorted, numberOf(address)) - 1]).map((row) => `${address}\t${row}`);
  const exact = starts.flatMap((start) => rowsAt(numberOf(start)));
  assert.ok((await linesOf(`${folder}/exact.txt`)).join() === exact.join());
  assert.ok((await linesOf(`${folder}/floor.txt`)).join() === addresses.flatMap(floorRows).join());
}

async function measureJoins(folder: string): Promise<void> {
  const csv = await rangesPath("ipv4");
  const numbers = await rangesPath("ipv4-num");
  const random = seededRandom(4);
  const pick = (count: number) => Math.floor(random() * count);
  const stored = (await linesOf(csv)).map((line) => line.slice(0, line.indexOf(",")));
  const addresses = Array.from({ length: LOG_ROWS }, () => randomAddress(random));
  const starts = Array.from({ length: LOG_ROWS }, () => stored[pick(stored.length)]);
  const at = (name: string) => `${folder}/${name}`;
  await writeLines(
    at("log.csv"),
    LOG_HEADER,
    LOG_ROWS,
    (row) => logLine(row, addresses[row], pick),
  );
  await writeLines(at("addresses.csv"), "ip", LOG_ROWS, (row) => addresses[row]);
  await writeLines(at("starts.csv"), "ip", LOG_ROWS, (row) => starts[row]);

  const ours = (output: string, ...args: string[]) => job(at(output), "cli/main.ts", ...args);
  const [duckdb, ...usages] = await inTurn(JOIN_REPEATS, [
    job(at("theirs.csv"), "bench/peers/duckdb_join.ts", numbers, at("log.csv"), at("theirs.csv")),
    ours("ours.csv", "join", at("ranges.carmi"), at("log.csv"), "--key", "ip"),
    ours("exact.txt", "lookup", at("starts.carmi"), "--from", at("starts.csv")),
    ours("floor.txt", "lookup", at("starts.carmi"), "--from", at("addresses.csv"), "--floor"),
  ]);
  const names = ["join", "lookup --from", "lookup --floor --from"];
  printTable("Countries for 2M rows, the whole process", ["", "time", "as fast as DuckDB"], [
    ["DuckDB's ASOF join", seconds(duckdb.ns), ""],
    ...usages.map(({ ns }, i) => [
      names[i],
      seconds(ns),
      ratioText(duckdb.ns / ns, atLeast(i === 0 ? 1.5 : 1)),
    ]),
  ]);
  await checkCountries(folder, addresses);
  await checkLookups(folder, addresses, starts);
}

async function measureFind(folder: string): Promise<void> {
  const mmdb = await packagePath(IP_DATABASE, "geo-whois-asn-country-ipv4.mmdb");
  const program = "bench/peers/find_country.ts";
  const printed = await run(denoCommand(["--no-lock"], program, `${folder}/ranges.carmi`, mmdb));
  const { findNs, mmdbNs, differing } = JSON.parse(printed);
  printTable("From an address as a string to its row, loaded", ["", "ns", "as fast"], [
    ["mmdb-lib, with a cache", mmdbNs.toFixed(0), ""],
    ["find", findNs.toFixed(0), ratioText(mmdbNs / findNs, atLeast(2))],
  ]);
  console.log(
    `The MMDB file settles overlaps its own way: ${percent(differing)} of answers differ.\n`,
  );
}

async function measureOpening({ folder, costsPath }: Setting): Promise<void> {
  const counts = [1000, 10_000_000];
  const rowOf = (row: number) => [String(1000 * row + row * row % 997), `item ${row % 5000}`];
  const inside = counts.map((): number[] => []);
  const jobs = [];
  for (const [i, count] of counts.entries()) {
    const [table, index] = [`${folder}/rows.csv`, `${folder}/${count}.carmi`];
    await writeLines(table, "id,name", count, (row) => rowOf(row).join());
    await carmi("build", table, "-o", index, "--costs", costsPath);
    const wanted = rowOf(count / 2);
    jobs.push(async () => {
      const usage = await measureProcess("bench/peers/open_and_find.ts", index, wanted[0]);
      const { ns, row } = JSON.parse(usage.output);
      assert.deepEqual(row, wanted);
      inside[i].push(ns);
      return usage;
    });
  }
  const whole = (await inTurn(OPEN_REPEATS, jobs)).map(({ ns }) => ns);
  const rowFor = (name: string, [few, many]: number[]) => [
    name,
    ...[few, many].map((ns) => `${(ns / 1e6).toFixed(1)} ms`),
    ratioText(many / few, atMost(1.5)),
  ];
  printTable("openIndex and one find, in a new process", ["", "1,000 rows", "10M rows", "ratio"], [
    rowFor("the two calls", inside.map((ns) => summarise(ns).median)),
    rowFor("the whole process", whole),
  ]);
}

/** Builds a family's range table, checks the first and last address of each range, and sizes it. */
async function rangeTable(family: "ipv4" | "ipv6", index: string, { folder, costs }: Setting) {
  const csv = await rangesPath(family);
  await buildIndex(csv, index, { end: 2, costs });
  const ranges = rangesIn(await Deno.readTextFile(csv));
  const ends = ranges.flatMap(({ line }) => line.split(",", 2));
  await writeLines(`${folder}/ends.csv`, "ip", ends.length, (row) => ends[row]);
  await joinTable(index, `${folder}/ends.csv`, `${folder}/joined.csv`);
  const joined = await linesOf(`${folder}/joined.csv`);
  coveringRanges(ranges, ends.map(numberOf)).forEach(([narrowest], i) =>
    assert.equal(joined[i + 1], `${ends[i]},${narrowest.line}`)
  );
  const [csvBytes, indexBytes] = [csv, index].map((path) => Deno.statSync(path).size);
  const ratio = indexBytes / csvBytes;
  return [
    family,
    String(ranges.length),
    ...[csvBytes, indexBytes].map((bytes) => `${(bytes / 1e6).toFixed(1)} MB`),
    family === "ipv4" ? ratioText(ratio, atMost(1)) : times(ratio),
  ];
}

export async function measureJobs(setting: Setting): Promise<void> {
  const { folder, costs } = setting;
  printTable("Range tables, whose ends all answer as a scan would", [
    "",
    "ranges",
    "CSV",
    "index",
    "ratio",
  ], [
    await rangeTable("ipv4", `${folder}/ranges.carmi`, setting),
    await rangeTable("ipv6", `${folder}/ipv6.carmi`, setting),
  ]);
  await buildIndex(await rangesPath("ipv4"), `${folder}/starts.carmi`, { costs });
  await measureJoins(folder);
  await measureFind(folder);
  await measureOpening(setting);
}
