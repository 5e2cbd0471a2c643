// Whole commands: a lookup from disk, and a build from CSV.

import assert from "node:assert/strict";
import { seededRandom } from "../../lib/datasets/distributions.ts";
import { replaceFile } from "../../lib/file/replace_file.ts";
import { carmi, inTurn, measureProcess, type Usage } from "../common/processes.ts";
import type { Setting } from "../common/setting.ts";
import { megabytes, printTable, seconds, times } from "../common/tables.ts";

const LOOKUP_REPEATS = 15;
const BUILD_REPEATS = 3;
const ROWS_PER_PART = 100_000;

async function lookupJob(
  folder: string,
  count: string,
  costs: string,
): Promise<() => Promise<Usage>> {
  const keys = `${folder}/keys.bin`;
  const index = `${folder}/${count}.carmi`;
  await carmi("generate", "uniform", count, "-o", keys);
  await carmi("build", keys, "-o", index, "--costs", costs);
  const { output: line } = await carmi("range", index, "--gte", "5e18", "--limit", "1");
  return async () => {
    const usage = await carmi("lookup", index, line.split("\t")[0]);
    assert.equal(usage.output, line);
    return usage;
  };
}

async function measureLookup(folder: string, costs: string): Promise<void> {
  const counts = ["1000", "64M"];
  const jobs = [];
  for (const count of counts) jobs.push(await lookupJob(folder, count, costs));
  const usages = await inTurn(LOOKUP_REPEATS, jobs);
  printTable(
    "One carmi lookup, the whole process",
    ["keys", "time", "ratio", "peak memory"],
    usages.map((
      { ns, peakBytes },
      i,
    ) => [
      counts[i],
      `${(ns / 1e6).toFixed(0)} ms`,
      times(ns / usages[0].ns),
      megabytes(peakBytes),
    ]),
  );
}

function writeTable(path: string, rows: number): Promise<void> {
  const random = seededRandom(3);
  const encoder = new TextEncoder();
  const line = () => `${Math.floor(random() * 1e12)},${Math.floor(random() * 1e6)}\n`;
  return replaceFile(path, function* () {
    yield encoder.encode("key,value\n");
    for (let row = 0; row < rows; row += ROWS_PER_PART) {
      yield encoder.encode(Array.from({ length: ROWS_PER_PART }, line).join(""));
    }
  });
}

async function measureCsv(folder: string, costs: string): Promise<void> {
  const small = `${folder}/small.csv`;
  const large = `${folder}/large.csv`;
  const index = `${folder}/table.carmi`;
  await writeTable(small, 1e6);
  await writeTable(large, 1e7);
  const build = (file: string, ...flags: string[]) => () =>
    carmi("build", file, "-o", index, "--costs", costs, ...flags);
  const [parse, ...builds] = await inTurn(BUILD_REPEATS, [
    () => measureProcess("bench/peers/parse_only.ts", large),
    build(small, "--value", "value"),
    build(large, "--value", "value"),
    build(small),
    build(large),
  ]);
  assert.equal((await carmi("range", index, "--count")).output.trim(), "10000000");
  printTable("A key,value CSV of 10M unsorted rows, the whole process", [
    "",
    "time",
    ": parse only",
    ": 1M rows",
    "peak memory",
    ": 1M rows",
  ], [
    ["Papa Parse alone", seconds(parse.ns), "", "", megabytes(parse.peakBytes), ""],
    ...["build --value", "build, rows stored"].map((name, i) => {
      const [few, many] = builds.slice(2 * i);
      const ratios = [many.ns / parse.ns, many.ns / few.ns].map(times);
      return [
        name,
        seconds(many.ns),
        ...ratios,
        megabytes(many.peakBytes),
        times(many.peakBytes / few.peakBytes),
      ];
    }),
  ]);
}

export async function measureFiles({ folder, costsPath }: Setting): Promise<void> {
  await measureLookup(folder, costsPath);
  await measureCsv(folder, costsPath);
}
