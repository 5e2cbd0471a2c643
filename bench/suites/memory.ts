// Commands within --ram, on tables that it does not hold.

import assert from "node:assert/strict";
import { createReadStream } from "node:fs";
import { createInterface } from "node:readline";
import { openIndex } from "../../files.ts";
import { digestOf, ratioText, writeLines } from "../common/job_files.ts";
import { carmi, inTurn, run, type Usage } from "../common/processes.ts";
import type { Setting } from "../common/setting.ts";
import { megabytes, printTable, seconds } from "../common/tables.ts";
import { atMost } from "../common/targets.ts";
import { writeCustomers } from "../workloads/tables.ts";
import { measureDiskFinds } from "./disk_finds.ts";

const RAM_BYTES = 256e6;
const RAM = ["--ram", String(RAM_BYTES)];
const SIZES = [10_000_000, 100_000_000];
const QUERIES = 500_000;
const LISTED_ROWS = 2_000_000;
const REPEATS = 3;

async function firstLines(path: string, count: number): Promise<string[]> {
  const lines: string[] = [];
  const stream = createReadStream(path);
  for await (const line of createInterface(stream)) if (lines.push(line) > count) break;
  stream.destroy();
  return lines;
}

/** Runs each command that reads or changes an index, and checks what it gives. */
async function useIndex(
  index: string,
  table: string,
  rows: number,
): Promise<Record<string, Usage>> {
  const [some, output] = [`${table}.some`, `${table}.out`];
  const [header, ...lines] = await firstLines(table, QUERIES);
  await writeLines(some, header, QUERIES, (row) => lines[row]);
  const usages: Record<string, Usage> = {};
  const command = async (name: string, ...args: string[]) =>
    (usages[name] = await carmi(name, index, ...args, ...RAM)).output;

  const found = new Set((await command("lookup", "--from", some, "--csv")).split("\n"));
  assert.ok(lines.every((line) => found.has(line)));
  await command("join", some, "--matched", "-o", output);
  assert.equal((await digestOf(output)).lines, QUERIES + 1);
  const listed = (await command("range", "--limit", String(LISTED_ROWS))).trim().split("\n").map((
    line,
  ) => parseInt(line));
  assert.ok(
    listed.length === LISTED_ROWS && listed.every((id, i) => i === 0 || listed[i - 1] <= id),
  );
  assert.match(await command("verify"), /is sound/);
  await command("insert", some);
  await command("delete", "--lte", String(listed.at(-1)));
  using changed = await openIndex(index);
  const deleted = LISTED_ROWS + lines.filter((line) => parseInt(line) <= listed.at(-1)!).length;
  assert.equal(changed.size, rows + QUERIES - deleted);
  return usages;
}

async function measureInserts(table: string, indexes: Record<string, string>): Promise<void> {
  const [one, copy] = [`${table}.one`, `${table}.copy`];
  await Deno.writeTextFile(one, `${(await firstLines(table, 1)).join("\n")}\n`);
  const paths = Object.values(indexes);
  const copyAndSync = async () => {
    const start = performance.now();
    await run(["sh", "-c", 'cp "$0" "$1" && sync "$1"', paths[0], copy]);
    const ns = (performance.now() - start) * 1e6;
    await Deno.remove(copy);
    return { ns, peakBytes: NaN, output: "" };
  };
  const [copying, ...inserts] = await inTurn(2 * REPEATS - 1, [
    copyAndSync,
    ...paths.map((path) => () => carmi("insert", path, one)),
  ]);
  printTable("Inserting one row into 10M, the whole process", ["", "time", ": the copy"], [
    ["cp and sync", seconds(copying.ns), ""],
    ...Object.keys(indexes).map((
      name,
      i,
    ) => [name, seconds(inserts[i].ns), ratioText(inserts[i].ns / copying.ns, atMost(2))]),
  ]);
}

export async function measureMemory({ folder, costsPath }: Setting): Promise<void> {
  const [table, shards, whole] = ["table.csv", "shards.carmi", "whole.carmi"].map((name) =>
    `${folder}/${name}`
  );
  const build = (index: string, ...flags: string[]) => async () => {
    await Deno.remove(index).catch(() => {});
    return await carmi("build", table, "-o", index, "--costs", costsPath, ...flags);
  };
  const indexes = { "built within --ram": shards, "built in memory": whole };
  await writeCustomers(table, SIZES[0]);
  const [small, oneThread, usual] = await inTurn(REPEATS, [
    build(shards, ...RAM),
    build(whole, "--threads", "1"),
    build(whole),
  ]);
  await measureDiskFinds(table, indexes);
  await Deno.copyFile(shards, `${shards}.kept`);
  await measureInserts(table, indexes);
  const usages = [{ build: small, ...await useIndex(`${shards}.kept`, table, SIZES[0]) }];

  await writeCustomers(table, SIZES[1]);
  const large = await build(shards, ...RAM)();
  usages.push({ build: large, ...await useIndex(shards, table, SIZES[1]) });
  printTable("Builds, the whole process", ["", "time", "as long as"], [
    ["10M rows in memory", seconds(usual.ns), ""],
    ["the same on one thread", seconds(oneThread.ns), ""],
    [
      "10M rows within --ram 256MB",
      seconds(small.ns),
      `${ratioText(small.ns / usual.ns, atMost(1.5))} in memory`,
    ],
    ["100M rows within it", seconds(large.ns), `${ratioText(large.ns / small.ns, atMost(12))} 10M`],
  ]);
  const own = (await carmi("stats", shards)).peakBytes;
  printTable(
    `Within --ram 256MB: the time, and the peak beyond the runtime's own ${megabytes(own)}`,
    ["", "10M rows", "peak", ": --ram", "100M rows", "peak", ": --ram"],
    Object.keys(usages[0]).map((name) => [
      name,
      ...usages.flatMap((ofSize) => {
        const { ns, peakBytes } = ofSize[name as "build"];
        return [
          seconds(ns),
          megabytes(peakBytes - own),
          ratioText((peakBytes - own) / RAM_BYTES, atMost(1.5)),
        ];
      }),
    ]),
  );
}
