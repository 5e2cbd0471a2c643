// `find` from a file, beside SQLite with a cache of the same size.

import assert from "node:assert/strict";
import { createReadStream } from "node:fs";
import { createInterface } from "node:readline";
import { DatabaseSync } from "node:sqlite";
import { openIndex } from "../../files.ts";
import { seededRandom } from "../../lib/datasets/distributions.ts";
import { summarise } from "../../profiler/samples.ts";
import { ratioText } from "../common/job_files.ts";
import { carmi, timed } from "../common/processes.ts";
import { printTable } from "../common/tables.ts";
import { atLeast } from "../common/targets.ts";

const ROUNDS = 9;
const ROUND_QUERIES = 100_000;
const CACHE_SHARE = 1 / 10;
const EXPLAINED_QUERIES = 500;

/** Gives the name in the first row of an ID. */
type Finder = (id: number) => string | undefined;

/** Two tables of the rows: one with an index beside it, and one that lies in the order of its key. */
async function loadSqlite(table: string, path: string): Promise<Float64Array> {
  const database = new DatabaseSync(path);
  database.exec(`PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF; PRAGMA cache_size = -2000000;
    CREATE TABLE indexed_rows (id INTEGER, name TEXT, price TEXT, city TEXT); BEGIN`);
  const insert = database.prepare("INSERT INTO indexed_rows VALUES (?, ?, ?, ?)");
  const ids: number[] = [];
  for await (const line of createInterface(createReadStream(table))) {
    const [id, ...cells] = line.split(",");
    if (id === "id") continue;
    ids.push(Number(id));
    insert.run(Number(id), ...cells);
  }
  database.exec(`CREATE INDEX by_id ON indexed_rows (id);
    CREATE TABLE sorted_rows (id INTEGER, place INTEGER, name TEXT, price TEXT, city TEXT,
      PRIMARY KEY (id, place)) WITHOUT ROWID;
    INSERT INTO sorted_rows SELECT id, rowid, name, price, city FROM indexed_rows ORDER BY 1, 2;
    COMMIT`);
  database.close();
  return Float64Array.from(ids);
}

/** Inside a transaction SQLite takes no lock for each query, and like an open index sees no change. */
function sqliteFinder(database: DatabaseSync, table: string, ram: number, isHeld: boolean): Finder {
  database.exec(`PRAGMA cache_size = ${-Math.round(ram / 1024)}; ${isHeld ? "BEGIN" : ""}`);
  const select = database.prepare(
    `SELECT id, name, price, city FROM ${table} WHERE id = ? LIMIT 1`,
  );
  return (id) => select.get(id)?.name as string | undefined;
}

async function meanPages(index: string, ids: number[]): Promise<string> {
  const { output } = await carmi("lookup", index, "--explain", "--json", ...ids.map(String));
  const pages = output.trim().split("\n").map((line) => JSON.parse(line).explain.pages as number);
  return (pages.reduce((sum, count) => sum + count) / pages.length).toFixed(1);
}

/** `indexes` are of the table, by their names in the report. */
export async function measureDiskFinds(
  table: string,
  indexes: Record<string, string>,
): Promise<void> {
  const path = `${table}.sqlite`;
  const ids = await loadSqlite(table, path);
  const paths = Object.values(indexes);
  const ram = Math.round(CACHE_SHARE * (await Deno.stat(paths[0])).size);
  const opened = await Promise.all(paths.map((index) => openIndex(index, { ram })));
  const databases = [1, 2, 3].map(() => new DatabaseSync(path, { readOnly: true }));
  const finders: Record<string, Finder> = {
    "SQLite, a table and an index": sqliteFinder(databases[0], "indexed_rows", ram, false),
    "the same in one transaction": sqliteFinder(databases[1], "indexed_rows", ram, true),
    "a sorted table in one transaction": sqliteFinder(databases[2], "sorted_rows", ram, true),
  };
  Object.keys(indexes).forEach((name, i) => finders[name] = (id) => opened[i].find(id)?.row?.[1]);

  const random = seededRandom(22);
  const draw = (length: number) =>
    Array.from({ length }, () => ids[Math.floor(random() * ids.length)]);
  const samples = Object.values(finders).map((): number[] => []);
  for (let round = 0; round < ROUNDS; round++) {
    const queries = draw(ROUND_QUERIES);
    const runs = Object.values(finders).map((find) => timed(() => queries.map(find)));
    runs.forEach(({ result, ns }, i) => {
      assert.ok(
        result.every((name, query) => name !== undefined && name === runs[0].result[query]),
      );
      samples[i].push(ns / ROUND_QUERIES);
    });
  }
  const medians = samples.map((ns) => summarise(ns).median);
  const peers = medians.slice(0, databases.length);
  const rows = [];
  for (const [i, name] of Object.keys(finders).entries()) {
    const index = paths[i - peers.length];
    const more = index
      ? [
        await meanPages(index, draw(EXPLAINED_QUERIES)),
        ...peers.map((ns) => ratioText(ns / medians[i], atLeast(1.5))),
      ]
      : ["", "", "", ""];
    rows.push([name, (medians[i] / 1000).toFixed(1), ...more]);
  }
  printTable("find from disk, with a tenth of the file in the cache", [
    "",
    "µs",
    "pages",
    ": row 1",
    ": row 2",
    ": row 3",
  ], rows);
  for (const open of [...opened, ...databases]) open.close();
  await Deno.remove(path);
}
