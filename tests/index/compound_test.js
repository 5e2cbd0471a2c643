import assert from "node:assert/strict";
import * as fc from "fast-check";
import { deleteFromIndex, insertIntoIndex, openIndex } from "../../files.ts";
import { TRAITS } from "../../lib/keys/traits.ts";
import { CarmiMap, loadIndex, saveIndex } from "../../mod.ts";
import { check } from "../support/keys.js";
import { testInFolder } from "../support/processes.js";

const PARTS = {
  text: ["", "\0", "\0\0", "\x01", "\x02", "a", "a\0", "ab", "é", "\uffff", "😀", "\u{10ffff}"],
  f64: [-Infinity, -1e300, -1.5, -5e-324, 0, 5e-324, 1, 1.5, 2 ** 53, Infinity],
  u32: [0, 1, 127, 128, 2 ** 31, 2 ** 32 - 1],
  i64: [-(2n ** 63n), -1n, 0n, 128n, 2n ** 63n - 1n],
  u64: [0n, 1n, 2n ** 32n, 2n ** 63n, 2n ** 64n - 1n],
  u128: [0n, 1n, 2n ** 64n - 1n, 2n ** 64n, 2n ** 128n - 1n],
};
/** Numbers that some types cannot hold. */
const BETWEEN = [-1e40, -0.5, 0.5, 127.5, 1e40];

/** By as many parts as the query has. */
function order(types, key, query) {
  for (let i = 0; i < query.length; i++) {
    const sign = types[i] === "text"
      ? TRAITS.text.compare(key[i], query[i])
      : (key[i] > query[i]) - (key[i] < query[i]);
    if (sign !== 0) return sign;
  }
  return 0;
}

const anyCase = fc.array(fc.constantFrom(...Object.keys(PARTS)), { minLength: 1, maxLength: 3 })
  .chain((types) => {
    const tuple = (more) =>
      fc.tuple(
        ...types.map((type) => fc.constantFrom(...PARTS[type], ...type === "text" ? [] : more)),
      );
    return fc.record({
      types: fc.constant(types),
      keys: fc.array(tuple([]), { maxLength: 80, size: "max" }),
      queries: fc.array(tuple(BETWEEN), { minLength: 12, maxLength: 12 }),
      treeEntries: fc.constantFrom(0, 20, 1000),
    });
  });

Deno.test("a map of compound keys answers as a sorted array does", () =>
  check(150, anyCase, ({ types, keys, queries, treeEntries }) => {
    const map = new CarmiMap({ keyType: types, treeEntries });
    keys.forEach((key, i) => map.insert(key, i));
    let entries = keys.map((key, i) => [key, i]).sort(([a], [b]) => order(types, a, b));
    for (const [i, query] of queries.entries()) {
      const where = (test, by = query) => entries.filter(([key]) => test(order(types, key, by)));
      const equal = where((sign) => sign === 0);
      const prefix = query.slice(0, i % (types.length + 1));
      assert.deepEqual([...map], entries);
      assert.deepEqual([map.get(query), map.has(query)], [equal[0]?.[1], equal.length > 0]);
      assert.deepEqual(map.getAll(query), equal.map(([, value]) => value));
      assert.deepEqual(map.floor(query), where((sign) => sign <= 0).at(-1));
      assert.deepEqual(map.ceiling(query), where((sign) => sign >= 0)[0]);
      assert.equal(map.rank(query), where((sign) => sign < 0).length);
      assert.deepEqual([...map.range({ prefix })], where((sign) => sign === 0, prefix));
      assert.deepEqual([...map.range({ gt: prefix })], where((sign) => sign > 0, prefix));
      assert.deepEqual(
        [...map.range({ lte: prefix, reverse: true })],
        where((sign) => sign <= 0, prefix).reverse(),
      );
      if (i % 3 > 0) continue;
      map.delete(query);
      entries = where((sign) => sign !== 0);
    }
    map.verify();
  }));

Deno.test("a compound key with the wrong parts is refused", () => {
  const map = new CarmiMap({ keyType: ["text", "u32"] });
  for (const key of ["a", ["a"], ["a", 1, 2], [1, 1], ["a", 1.5], ["\ud800", 1]]) {
    assert.throws(() => map.set(key, 1), /key|part/);
  }
  assert.throws(() => new CarmiMap({ keyType: ["text", "int"] }), /must list some of/);
  assert.equal(map.size, 0);
});

testInFolder("a saved map of compound keys loads, and is an index with groups", async (folder) => {
  const path = folder.at("map.carmi");
  const map = new CarmiMap({ keyType: ["u32", "f64"] }).set([7, 1.5], 1).set([7, 3], 2).set(
    [10, 0],
    3,
  );
  await saveIndex(path, map);
  assert.deepEqual([...await loadIndex(path)], [...map]);

  folder.write("more.csv", "g,k,v\n9,4,5\n");
  const columns = { by: ["g"], key: "k", value: "v" };
  await insertIntoIndex(path, folder.at("more.csv"), columns);
  folder.write("more.csv", "g,k,v\n1.5,4,5\n");
  await assert.rejects(
    insertIntoIndex(path, folder.at("more.csv"), columns),
    /"1.5" is not of the type u32/,
  );
  await deleteFromIndex(path, { in: [10] });
  using index = await openIndex(path);
  assert.deepEqual(index.find(2, { in: [7], floor: true }), { key: "1.5", value: "1", in: ["7"] });
  assert.equal(index.find(2, { in: ["x"], floor: true }), undefined);
  assert.deepEqual([...(await loadIndex(path)).keys()], [[7, 1.5], [7, 3], [9, 4]]);
});
