// An insert leaves the rows that an index has in its file, and copies them from there.

import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { PAGE_BYTES } from "../../lib/arrays/section.ts";
import { buildIndex, DamagedIndexError, insertIntoIndex, openIndex } from "../../files.ts";
import { times } from "../support/keys.js";
import { testInFolder } from "../support/processes.js";

const csvOf = (rows) => `id,text\n${rows.map((row) => `${row.join()}\n`).join("")}`;

/** With its key's mark and its text's end, its record has so many bytes. */
const rowOf = (id, bytes) => [`${id}`, `<${id}>`.padEnd(bytes - 2, "x")];

testInFolder("new rows may begin anywhere in a page, and at its very start", async (folder) => {
  const [input, path] = [folder.at("in.csv"), folder.at("index")];
  const rows = times(PAGE_BYTES / 4 - 1, (i) => rowOf(i, 16));
  folder.write("in.csv", csvOf(rows));
  await buildIndex(input, path);
  for (const bytes of [16, PAGE_BYTES - 1, 9, 3 * PAGE_BYTES, 20]) {
    rows.push(rowOf(rows.length, bytes));
    folder.write("in.csv", csvOf(rows.slice(-1)));
    await insertIntoIndex(path, input);
    using index = await openIndex(path);
    const stats = index.stats();
    assert.deepEqual(Array.from(index.range(), ({ row }) => row), rows);
    await index.verify();
    assert.equal(stats.rowBytes, rows.reduce((sum, [, text]) => sum + text.length + 2 + 4, 0));
  }
});

testInFolder("damage in the rows that are copied stops an insert", async (folder) => {
  const [input, path] = [folder.at("in.csv"), folder.at("index")];
  folder.write("in.csv", csvOf(times(1000, (i) => rowOf(i, 30))));
  await buildIndex(input, path);
  const sound = folder.read("index");
  folder.write("in.csv", csvOf([rowOf(5, 30)]));
  for (const id of [0, 500, 999]) {
    const damaged = Buffer.from(sound);
    damaged[damaged.indexOf(`<${id}>`)] ^= 1;
    folder.write("index", damaged);
    await assert.rejects(insertIntoIndex(path, input), DamagedIndexError);
    assert.ok(damaged.equals(folder.read("index")));
  }
});
