// Records where they lie: inside a document, inside an object, and in a folder.

import assert from "node:assert/strict";
import { cpSync, mkdirSync, readFileSync } from "node:fs";
import { dirname } from "node:path";
import * as fc from "fast-check";
import { buildIndex, deleteFromIndex, insertIntoIndex, joinTable, openIndex } from "../../files.ts";
import { InnerArrays } from "../../lib/input/records/json/inner_array.ts";
import { indexOf, joined, opened } from "../jobs/support.js";
import { check } from "../support/keys.js";
import { testInFolder } from "../support/processes.js";

const recordsAt = (name) => new URL(`../fixtures/records/${name}`, import.meta.url);

async function rowsIn(path) {
  using index = await openIndex(path);
  return [index.columns, ...Array.from(index.range(), ({ row }) => row)].map(String);
}

Deno.test("the array at a path is found wherever the text is cut", () =>
  check(
    200,
    fc.array(fc.jsonValue()),
    fc.jsonValue(),
    fc.integer({ min: 1, max: 9 }),
    (items, other, size) => {
      const document = {
        'a"\\': other,
        b: [{ data: { items: [1] } }],
        data: { x: "items", items, y: other },
        items: [2],
      };
      const text = JSON.stringify(document, null, size % 2);
      const inner = new InnerArrays("file", "data.items");
      let kept = "";
      for (let at = 0; at < text.length; at += size) kept += inner.push(text.slice(at, at + size));
      inner.finish();
      assert.equal(JSON.stringify(JSON.parse(kept)), JSON.stringify(items));
      assert.equal(kept.split("\n").length, text.split("\n").length);
    },
  ));

testInFolder("records names an array inside a document", async (folder) => {
  const text = readFileSync(recordsAt("json-wrapped-array.json"), "utf8");
  await assert.rejects(indexOf(folder, text), /Use `records` "prefixes"|`records: "prefixes"`/);
  await assert.rejects(indexOf(folder, text, { records: "created" }), /no array "created"/);
  await assert.rejects(
    indexOf(folder, text.trim().slice(0, -1), { records: "prefixes" }),
    /cut off/,
  );
  using index = await opened(folder, text, { records: "prefixes" });
  assert.equal(index.find("198.51.100.7").row[1], "b");
});

testInFolder("a dot in a column's name goes into an object", async (folder) => {
  const line = (id, ip) => `{"id":${id},"u":{"at":{"ip":"${ip}"}}}\n`;
  const path = await indexOf(folder, line("9007199254740993", "192.0.2.1") + line(2, "192.0.2.2"), {
    key: "u.at.ip",
    columns: ["id"],
  });
  folder.write("more.jsonl", line(3, "192.0.2.3"));
  await insertIntoIndex(path, folder.at("more.jsonl"));
  assert.deepEqual(await rowsIn(path), ["id", "9007199254740993", "2", "3"]);
  const { text } = await joined(folder, line(7, "192.0.2.3"), { json: true, typed: true });
  assert.equal(text, '{"id":7,"u":{"at":{"ip":"192.0.2.3"}},"id_2":"3"}\n');
  await assert.rejects(indexOf(folder, line(1, "a") + line(2, "b"), { key: "u" }), /"u.FIELD"/);
  await assert.rejects(
    indexOf(folder, line(1, "a") + line(2, "b"), { key: "u.port" }),
    /null or missing/,
  );
});

testInFolder("typed keeps the fields of JSON as they were written", async (folder) => {
  await indexOf(folder, "net,zone\n10.0.0.0/8,inner\n");
  const own = '{"ip":"10.1.2.3","status":200.0,"ok":true,"tags":["a  b"],"u":{"id":1},"x":null';
  const { text } = await joined(folder, `[${own}},\n{"ip":"1.1.1.1","tags":[\n\t1,\n\t2]}]`, {
    key: "ip",
    json: true,
    typed: true,
    columns: ["zone"],
  });
  assert.equal(text, `${own},"zone":"inner"}\n{"ip":"1.1.1.1","tags":[1,2],"zone":null}\n`);
});

testInFolder("infinity is an open end without a flag", async (folder) => {
  await buildIndex(recordsAt("infinity-end.parquet"), folder.at("plans.carmi"), { end: "t" });
  using index = await openIndex(folder.at("plans.carmi"));
  assert.equal(index.find("2024-06-01").row.at(-1), "current");
});

testInFolder("a folder of Parquet files has the columns of its folders' names", async (folder) => {
  cpSync(recordsAt("hive-partitioned"), folder.at("data"), { recursive: true });
  const { stats } = await buildIndex(folder.at("data"), folder.at("data.carmi"), { by: ["yr"] });
  assert.deepEqual([stats.entries, stats.groups, stats.columns.at(-1)], [4, 2, "yr"]);
});

testInFolder("every job takes a folder", async (folder) => {
  const write = (name, text) => {
    mkdirSync(dirname(folder.at(name)), { recursive: true });
    folder.write(name, text);
  };
  write("data/city=New%20York/part-10.csv", "id,n\n3,c\n");
  write("data/city=New%20York/part-2.csv", "n,id\nb,3\n");
  write("data/city=Bern/part.jsonl", '{"id":1,"n":"a"}\n');
  write("data/city=Bern/empty.csv", "");
  write("data/_SUCCESS", "done");
  const [data, path] = [folder.at("data"), folder.at("data/index.carmi")];
  await buildIndex(data, path, { by: ["city"], key: "id" });
  assert.deepEqual(await rowsIn(path), ["id,n,city", "1,a,Bern", "3,b,New York", "3,c,New York"]);
  assert.equal((await joinTable(path, data, () => {})).matched, 3);
  assert.equal((await insertIntoIndex(path, data)).entries, 6);
  assert.equal((await deleteFromIndex(path, { from: data })).deleted, 6);
  await assert.rejects(
    joinTable(path, data, folder.at("data/city=Bern/part.jsonl")),
    /would replace the input/,
  );

  write("data/city=Zug/part.csv", "id,n\n4,d\n\nx,e\n");
  await assert.rejects(
    buildIndex(data, path, { key: "id" }),
    /city=Zug.part.csv, line 4, column "id"/,
  );
  write("data/city=Zug/part.csv", "id,m\n4,d\n");
  await assert.rejects(buildIndex(data, path), /part.csv: its columns are "id", "m", "city", but/);
  mkdirSync(folder.at("none"));
  await assert.rejects(buildIndex(folder.at("none"), path), /no data files/);
});
