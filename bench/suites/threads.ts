// Snapshots in workers, and jobs on two threads.

import assert from "node:assert/strict";
import { crc32 } from "node:zlib";
import { buildIndex } from "../../files.ts";
import { generateKeys, seededRandom } from "../../lib/datasets/distributions.ts";
import { lowerBound } from "../../lib/keys/types.ts";
import { CarmiMap } from "../../mod.ts";
import { summarise } from "../../profiler/samples.ts";
import { digestOf, job, ratioText, writeLines } from "../common/job_files.ts";
import { carmi, inTurn, measureProcess } from "../common/processes.ts";
import type { Setting } from "../common/setting.ts";
import { megabytes, printTable, seconds, times } from "../common/tables.ts";
import { atLeast } from "../common/targets.ts";
import { LOG_HEADER, logLine, rangesPath } from "../workloads/access_log.ts";
import { coveringRanges, numberOf, randomAddress, rangesIn } from "../workloads/addresses.ts";
import { writeCustomers } from "../workloads/tables.ts";
import { type Round, timerOf } from "./snapshot_gets.ts";

const ROUNDS = 15;
const ROUND_QUERIES = 1_000_000;
const LOG_ROWS = 20_000_000;
/** The log's addresses come round again after this many rows. */
const ADDRESSES = 2_000_000;
const TABLE_ROWS = 10_000_000;
const REPEATS = 3;
const SMALL_REPEATS = 15;

const random = seededRandom(21);
const pick = (count: number): number => Math.floor(random() * count);

function drawRound(keys: Float64Array): Round {
  const queries = new Float64Array(new SharedArrayBuffer(8 * ROUND_QUERIES));
  let sum = 0;
  for (let i = 0; i < queries.length; i++) {
    const position = pick(keys.length);
    queries[i] = keys[position];
    sum += keys[position - 1] === queries[i] ? lowerBound(keys, queries[i]) : position;
  }
  return { queries, sum };
}

async function measureSnapshots({ count, costs }: Setting): Promise<void> {
  const keys = generateKeys("lognormal", count, "f64", 1);
  const map = CarmiMap.from(keys, { costs });
  const snapshot = map.share();
  const url = new URL("./snapshot_gets.ts", import.meta.url);
  const workers = [1, 2].map(() => new Worker(url, { type: "module", name: "reader" }));
  for (const worker of workers) worker.postMessage({ snapshot });
  const timeAll = async (some: Worker[]) => {
    const rounds = some.map(() => drawRound(keys));
    const each = some.map((worker, i) => {
      worker.postMessage(rounds[i]);
      return new Promise<number>((resolve) => worker.onmessage = ({ data }) => resolve(data));
    });
    return Math.max(...await Promise.all(each)) / some.length;
  };
  const timers = [
    timerOf(map, "the map"),
    timerOf(CarmiMap.fromShared<"f64", "f64">(snapshot), "its snapshot"),
  ];
  const samples: number[][] = [[], [], [], []];
  for (let round = 0; round < ROUNDS; round++) {
    timers.forEach((time, i) => samples[i].push(time(drawRound(keys))));
    samples[2].push(await timeAll([workers[round % 2]]));
    samples[3].push(await timeAll(workers));
  }
  for (const worker of workers) worker.terminate();
  const [own, shared, one, two] = samples.map((ns) => summarise(ns).median);
  printTable(`get among ${count / 1e6}M lognormal keys`, ["", "ns", "as fast as the row above"], [
    ["on a map", own.toFixed(0), ""],
    ["on its snapshot", shared.toFixed(0), ratioText(own / shared, atLeast(0.9))],
    ["by one worker", one.toFixed(0), ""],
    ["by two workers together", two.toFixed(0), ratioText(one / two, atLeast(1.8))],
  ]);
}

/** Writes the log, and gives the checksum that its join must have. */
async function writeLog(path: string): Promise<number> {
  const ranges = rangesIn(await Deno.readTextFile(await rangesPath("ipv4")));
  const addresses = Array.from({ length: ADDRESSES }, () => randomAddress(random));
  const matches = coveringRanges(ranges, addresses.map(numberOf)).map(([range]) =>
    range?.line ?? ",,"
  );
  let checksum = crc32(`${LOG_HEADER},start,end,column3\n`);
  await writeLines(path, LOG_HEADER, LOG_ROWS, (row) => {
    const line = logLine(row, addresses[row % ADDRESSES], pick);
    checksum = crc32(`${line},${matches[row % ADDRESSES]}\n`, checksum);
    return line;
  });
  return checksum;
}

async function measureJoin({ folder, costs }: Setting): Promise<void> {
  const [index, log, theirs] = ["ranges.carmi", "log.csv", "theirs.csv"].map((name) =>
    `${folder}/${name}`
  );
  await buildIndex(await rangesPath("ipv4"), index, { end: 2, costs });
  const checksum = await writeLog(log);
  const outputs = ["1", "2"].map((threads) => `${folder}/${threads}.csv`);
  const [duckdb, one, two] = await inTurn(REPEATS, [
    job(theirs, "bench/peers/duckdb_join.ts", await rangesPath("ipv4-num"), log, theirs),
    ...outputs.map((output, i) =>
      job(output, "cli/main.ts", "join", index, log, "--key", "ip", "--threads", String(i + 1))
    ),
  ]);
  printTable(
    "Countries for 20M rows, the whole process",
    ["", "time", ": one thread", ": DuckDB"],
    [
      ["DuckDB's ASOF join", seconds(duckdb.ns), "", ""],
      ["join on one thread", seconds(one.ns), "", times(duckdb.ns / one.ns)],
      [
        "join on two",
        seconds(two.ns),
        ratioText(one.ns / two.ns, atLeast(1.5)),
        ratioText(duckdb.ns / two.ns, atLeast(2.3)),
      ],
    ],
  );
  for (const output of outputs) {
    assert.deepEqual(await digestOf(output), { checksum, lines: LOG_ROWS + 1 });
  }
  assert.equal((await digestOf(theirs)).lines, LOG_ROWS + 1);
  for (const path of [log, theirs, ...outputs]) await Deno.remove(path);
}

async function measureBuild({ folder, costsPath }: Setting): Promise<void> {
  const table = `${folder}/table.csv`;
  await writeCustomers(table, TABLE_ROWS);
  const outputs = ["theirs.db", "1.carmi", "2.carmi"].map((name) => `${folder}/${name}`);
  const load = async () => {
    const usage = await measureProcess("bench/peers/duckdb_load.ts", table, outputs[0]);
    assert.equal(Number(usage.output), TABLE_ROWS);
    return usage;
  };
  const build = (i: number) =>
    carmi("build", table, "-o", outputs[i], "--costs", costsPath, "--threads", String(i));
  const [duckdb, one, two] = await inTurn(
    REPEATS,
    outputs.map((output, i) => async () => {
      await Deno.remove(output).catch(() => {});
      return await (i === 0 ? load() : build(i));
    }),
  );
  printTable("A CSV of 10M rows, the whole process", ["", "time", "peak memory", ": DuckDB"], [
    ["DuckDB's sorted table", seconds(duckdb.ns), megabytes(duckdb.peakBytes), ""],
    ["build on one thread", seconds(one.ns), megabytes(one.peakBytes), times(duckdb.ns / one.ns)],
    [
      "build on two",
      seconds(two.ns),
      megabytes(two.peakBytes),
      ratioText(duckdb.ns / two.ns, atLeast(1.2)),
    ],
  ]);
  assert.deepEqual(await digestOf(outputs[1]), await digestOf(outputs[2]));
  assert.match((await carmi("verify", outputs[2])).output, /sound: 10,000,000/);
}

async function measureSmall({ folder, costsPath }: Setting): Promise<void> {
  const [table, index] = [`${folder}/small.csv`, `${folder}/small.carmi`];
  await writeCustomers(table, 1000);
  const rows = [];
  for (
    const command of [["build", table, "-o", index, "--costs", costsPath], ["join", index, table]]
  ) {
    const [alone, usual] = await inTurn(SMALL_REPEATS, [
      () => carmi(...command, "--threads", "1"),
      () => carmi(...command),
    ]);
    rows.push([command[0], ...[alone, usual].map(({ ns }) => `${(ns / 1e6).toFixed(0)} ms`)]);
  }
  printTable("A CSV of 1,000 rows, the whole process", ["", "--threads 1", "by default"], rows);
}

export async function measureThreads(setting: Setting): Promise<void> {
  await measureSnapshots(setting);
  await measureJoin(setting);
  await measureBuild(setting);
  await measureSmall(setting);
}
