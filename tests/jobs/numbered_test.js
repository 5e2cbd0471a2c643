// Groups of numbers are kept in the numeric tree where they fit, and answer the same where they do not.

import assert from "node:assert/strict";
import * as fc from "fast-check";
import { deleteFromIndex, insertIntoIndex, openIndex } from "../../files.ts";
import { IndexFile } from "../../lib/file/index_file.ts";
import { loadIndex } from "../../mod.ts";
import { anyKey, NUMBER_TYPES, step, times } from "../support/keys.js";
import { testInFolder } from "../support/processes.js";
import { csvOf, indexOf } from "./support.js";

const NAMES = ["first group", "second group", "third group"];

function isNumbered(path) {
  return IndexFile.read(path).store.keyType === "i64";
}

function tableOf(rows) {
  return csvOf([
    ["g", "key", "name"],
    ...rows.map(({ group, key, name }) => [NAMES[group], String(key), name]),
  ]);
}

async function assertAnswers(path, rows, queries) {
  const sorted = rows.toSorted((a, b) => a.group - b.group || (a.key > b.key) - (a.key < b.key));
  using index = await openIndex(path);
  for (const _ of ["from its file", "loaded"]) {
    for (const [group, name] of NAMES.entries()) {
      const own = sorted.filter((row) => row.group === group);
      const namesBy = (way) =>
        index.findMany(queries, { ...way, in: [name] }).map((found) => found?.row[2]);
      assert.deepEqual(namesBy({}), queries.map((q) => own.find(({ key }) => key == q)?.name));
      assert.deepEqual(
        namesBy({ floor: true }),
        queries.map((q) => own.findLast(({ key }) => key <= q)?.name),
      );
      assert.deepEqual(
        namesBy({ ceiling: true }),
        queries.map((q) => own.find(({ key }) => key >= q)?.name),
      );
      for (const q of queries) {
        assert.equal(index.count({ in: [name], gt: q }), own.filter(({ key }) => key > q).length);
        assert.equal(index.count({ in: [name], lte: q }), own.filter(({ key }) => key <= q).length);
      }
    }
    await index.verify();
  }
  const map = await loadIndex(path);
  assert.deepEqual(
    Array.from(map.values(), (row) => map.row(row)[2]),
    sorted.map(({ name }) => name),
  );
}

for (const type of NUMBER_TYPES) {
  const anyRow = fc.tuple(fc.nat(2), fc.nat(40));
  testInFolder(
    `groups of ${type} keys answer as a scan does, through changes near and far`,
    (folder) =>
      fc.assert(
        fc.asyncProperty(
          anyKey(type),
          anyKey(type),
          fc.array(anyRow, { minLength: 2 }),
          async (near, far, drawn) => {
            const rows = drawn.map(([group, by], i) => ({
              group,
              key: step(type, near, by),
              name: `row${i}`,
            }));
            const queries = [near, far].flatMap((key) =>
              times(12, (i) => step(type, key, (i - 4) ** 3))
            );
            const path = await indexOf(folder, tableOf(rows), { by: ["g"], key: "key", type });
            await assertAnswers(path, rows, queries);
            for (
              const added of [{ ...rows[0], name: "near" }, { group: 2, key: far, name: "far" }]
            ) {
              folder.write("more.csv", tableOf([added]));
              await insertIntoIndex(path, folder.at("more.csv"));
              await assertAnswers(path, rows.push(added) && rows, queries);
            }
            await deleteFromIndex(path, { in: [NAMES[2]] });
            assert.ok(!new TextDecoder().decode(folder.read("index.carmi")).includes(NAMES[2]));
            await assertAnswers(path, rows.filter(({ group }) => group !== 2), queries);
          },
        ),
        { numRuns: 12, seed: 20 },
      ),
  );
}

testInFolder(
  "keys are numbered until a group and its number no longer fit 63 bits",
  async (folder) => {
    const rows = [{ group: 0, key: 5n, name: "a" }, { group: 1, key: 2n ** 60n, name: "b" }];
    const path = await indexOf(folder, tableOf(rows), { by: ["g"], key: "key" });
    assert.ok(isNumbered(path));
    rows.push({ group: 1, key: 2n ** 62n, name: "c" });
    folder.write("more.csv", tableOf(rows.slice(2)));
    await insertIntoIndex(path, folder.at("more.csv"));
    assert.ok(!isNumbered(path));
    await assertAnswers(path, rows, [0n, 5n, 2n ** 61n, 2n ** 62n]);
  },
);
