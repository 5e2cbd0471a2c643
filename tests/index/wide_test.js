import assert from "node:assert/strict";
import * as fc from "fast-check";
import { TABLE } from "../../lib/index/table/stored_table.ts";
import { MAX_KEY_BYTES } from "../../lib/keys/probe.ts";
import { CarmiMap, DamagedIndexError, OutOfMemoryError } from "../../mod.ts";
import { assertAgrees, assertSameRange } from "../support/agreement.js";
import { check, NUMBER_TYPES, times } from "../support/keys.js";
import { testInBothForms } from "../support/forms.js";
import { Oracle } from "../support/oracle.js";
import { anyWideKeys, WIDE_TYPES, wideQueries } from "../support/wide_keys.js";

/** A small leaf capacity also makes buckets small, and gives few ties a branch. */
const anyOptions = fc.record({
  leafCapacity: fc.constantFrom(2, 2, 3, 5, 40),
  partitionEntries: fc.constantFrom(100, 2 ** 20),
});

function urls(count) {
  return times(count, (i) => `https://example.com/${i % 11}/articles/${i * 7919 % 100_003}`);
}

/** Each takes the map, the oracle, some keys, and a value that was not used before. */
const CHANGES = {
  insert(map, oracle, keys, value) {
    keys.forEach((key, i) => [map, oracle].forEach((both) => both.insert(key, value + i)));
  },
  insertBackwards(map, oracle, keys, value) {
    CHANGES.insert(map, oracle, keys.toReversed(), value);
  },
  insertMany(map, oracle, keys, value) {
    map.insertMany(keys, keys.map((_, i) => value + i));
    keys.forEach((key, i) => oracle.insert(key, value + i));
  },
  set(map, oracle, keys, value) {
    const stored = oracle.entries.filter((_, i) => i % 9 === 0).map(([key]) => key);
    for (const key of [...keys, ...stored]) [map, oracle].forEach((both) => both.set(key, value));
  },
  deleteMost(map, oracle, keys) {
    const doomed = oracle.entries.filter((_, i) => i % 8 !== 0).map(([key]) => key);
    if (keys.length % 2 === 0) doomed.reverse();
    for (const key of [...doomed, ...keys]) assert.equal(map.delete(key), oracle.delete(key));
  },
  deleteRange(map, oracle, keys) {
    const bounds = { gte: keys[0], lt: oracle.entries.at(-keys.length)?.[0] };
    const doomed = oracle.range(bounds);
    assert.equal(map.deleteRange(bounds), doomed.length);
    for (const [key] of doomed) oracle.delete(key);
  },
  deleteAll(map, oracle) {
    for (const [key] of map) assert.equal(map.delete(key), oracle.delete(key));
  },
};

for (const keyType of WIDE_TYPES) {
  Deno.test(`a map of ${keyType} reads as the oracle does`, () => {
    check(40, anyWideKeys(keyType), anyOptions, (keys, options) => {
      const map = CarmiMap.from(keys, { ...options, keyType });
      assertAgrees(map, new Oracle(keys), wideQueries(keyType, keys));
      assert.equal(map.stats().distinctKeys, new Set(keys).size);
    });
  });

  Deno.test(`a map of ${keyType} changes as the oracle does`, () => {
    const anyChange = fc.tuple(fc.constantFrom(...Object.keys(CHANGES)), anyWideKeys(keyType, 80));
    const anyChanges = fc.array(anyChange, { minLength: 3, maxLength: 6 });
    check(25, anyWideKeys(keyType), anyOptions, anyChanges, (first, options, changes) => {
      const map = CarmiMap.from(first, { ...options, keyType });
      const oracle = new Oracle(first);
      changes.forEach(([name, keys], step) => {
        CHANGES[name](map, oracle, keys, 1000 * (step + 1));
        assertAgrees(map, oracle, wideQueries(keyType, [...first, ...keys], 4));
      });
    });
  });
}

Deno.test("a prefix gives the keys that begin with it", () => {
  check(25, anyWideKeys("text"), anyOptions, (keys, options) => {
    const map = CarmiMap.from(keys, { ...options, keyType: "text" });
    const oracle = new Oracle(keys);
    wideQueries("text", keys, 3).forEach((prefix, i, all) => {
      assertSameRange(map, oracle, { prefix, reverse: i % 2 === 0 });
      assertSameRange(map, oracle, { prefix, gt: all[i + 1], lte: all[i + 3] });
    });
  });
  assert.throws(() => CarmiMap.from([1]).range({ prefix: "1" }), /needs keys of type text/);
});

Deno.test("text is in the order of its UTF-8 bytes, and is kept exactly", () => {
  const inOrder = ["", "\0", "\0\0", "A", "a", "a\0", "e\u0301", "é", "\ufeffx", "\uffff", "😀"];
  assert.deepEqual([...CarmiMap.from(inOrder.toReversed()).keys()], inOrder);
});

Deno.test("text that cannot be stored is refused, and is absent", () => {
  const longest = "x".repeat(MAX_KEY_BYTES);
  const map = CarmiMap.from([longest, "\ufffd", `${longest.slice(1)}y`]);
  assert.throws(() => map.set(`${longest}x`, 0), /65536 bytes of UTF-8, and the limit is 65535/);
  assert.throws(() => CarmiMap.from(["é".repeat(40_000)]), /80000 bytes/);
  assert.throws(() => map.insertMany(["a", "\ud83d"], [1, 2]), /lone surrogate/);
  assert.throws(() => map.floor("\ud83d"), /lone surrogate/);
  assert.throws(() => map.get(1), /must be a string, not 1/);
  assert.equal(map.size, 3);
  assert.equal(map.get("\ud83d"), undefined);
  assert.equal(map.get(`${longest}x`), undefined);
  assert.deepEqual(map.floor(longest + longest), [longest, 0]);
  assert.equal(map.ceiling(`${longest}😀😀`)[1], 2);
  map.verify();
});

testInBothForms("any number is a query among u128 keys", (CarmiMap) => {
  const last = 2n ** 128n - 1n;
  const map = CarmiMap.from([0, 5n, 1n << 100n, last], { keyType: "u128" });
  assert.deepEqual([5, 2 ** 100, 5.5, -1n, 2n ** 128n, NaN].map((key) => map.get(key)), [
    ...[1, 2],
    ...times(4, () => undefined),
  ]);
  assert.deepEqual([map.floor(5.5), map.ceiling(4.5), map.floor(-1n)], [
    [5n, 1],
    [5n, 1],
    undefined,
  ]);
  assert.deepEqual([map.floor(Infinity), map.ceiling(last + 1n)], [[last, 3], undefined]);
  assert.deepEqual([map.rank(-3), map.rank(5.5), map.rank(last + 6n)], [0, 2, 4]);
  assert.throws(() => map.set(-1n, 0), /not a number of type u128/);
  assert.throws(() => map.set(last + 1n, 0), /not a number of type u128/);
  assert.throws(() => map.set(2 ** 60, 0), /pass a bigint/);
  assert.throws(() => map.get("5"), /must be a number or a bigint/);
});

testInBothForms("wide keys take values of every type", (CarmiMap) => {
  const extremes = { u32: 2 ** 32 - 1, u64: 2n ** 64n - 1n, i64: -(2n ** 63n), f64: NaN };
  for (const valueType of NUMBER_TYPES) {
    const value = extremes[valueType];
    const map = CarmiMap.from(["a", "b", "b"], { values: [value, value, value], valueType });
    assert.deepEqual([...map.insert("a", value).set("c", value).values()], times(5, () => value));
  }
});

Deno.test("wide keys take under 32 bytes each beyond their own, and give them back", () => {
  const keys = times(20_000, (i) => BigInt.asUintN(128, BigInt(i) * 3n ** 90n));
  const map = new CarmiMap({ keyType: "u128", treeEntries: 0 });
  const emptyBytes = map.memoryBytes;
  for (const key of keys) map.insert(key, 0);
  assert.ok(map.stats().bytesPerEntry < 16 + 32);
  assert.ok(CarmiMap.from(keys).stats().bytesPerEntry < 16 + 20);
  for (const key of keys) map.delete(key);
  assert.ok(map.memoryBytes < emptyBytes + 100_000);
});

Deno.test("a large batch comes after equal keys, and an iterator goes on past it", () => {
  const first = urls(300);
  const batch = urls(1500);
  const map = CarmiMap.from(first, { leafCapacity: 3, partitionEntries: 50 });
  const iterator = map.keys();
  const current = iterator.next().value;
  assert.throws(() => map.insertMany([...batch, 5], times(1501, () => 0)), /must be a string/);
  map.insertMany(batch, batch.map((_, i) => first.length + i));
  const oracle = new Oracle([...first, ...batch]);
  assertAgrees(map, oracle, wideQueries("text", batch));
  assert.deepEqual([...iterator], oracle.range({ gt: current }).map(([key]) => key));
});

Deno.test("clear empties a wide map of any size", () => {
  for (const count of [300, 3000]) {
    const map = CarmiMap.from(urls(count));
    map.clear();
    assertAgrees(map.set("a", 0), new Oracle(["a"]), ["", "a", ...urls(9)]);
  }
});

Deno.test("statistics and paths of wide keys add up", () => {
  const keys = urls(5000);
  const map = CarmiMap.from(keys, { workload: { reads: keys.slice(0, 50), inserts: urls(99) } });
  const { bytes, bytesBy, keyType, entries, predictedLookupNs } = map.stats();
  assert.deepEqual([keyType, entries], ["text", 5000]);
  assert.equal(Object.values(bytesBy).reduce((a, b) => a + b), bytes);
  const { steps, predictedNs } = map.explain(keys[77]);
  assert.deepEqual([steps[0].role, steps.at(-1).role], ["root", "leaf"]);
  assert.ok(predictedNs > predictedLookupNs / 3 && predictedNs < predictedLookupNs * 3);
  assert.ok(CarmiMap.from(keys, { maxBytes: bytes + 9999 }).stats().bytes <= bytes + 9999);
  assert.throws(() => CarmiMap.from(keys, { maxBytes: 9999 }), /keys and values alone take/);
});

Deno.test("the entropy of a wide map has no negative part, however few entries are left", () => {
  const keys = times(300, (i) => `${"ab".repeat(i % 40)}${i}`);
  const map = CarmiMap.from(keys, { leafCapacity: 2, rootChildren: 1000, lambda: 0 });
  for (const key of keys.slice(1)) {
    map.delete(key);
    const { root, inner, leaves } = map.stats().entropyBits;
    assert.ok(leaves >= 0 && Math.abs(root + inner + leaves - Math.log2(map.size)) < 1e-9);
  }
});

Deno.test("an insert that runs out of memory leaves a wide map as it was", () => {
  const map = new CarmiMap({ keyType: "text", leafCapacity: 2, treeEntries: 0 });
  const oracle = new Oracle();
  const inner = map[TABLE].store.directory.map;
  const insert = inner.insert.bind(inner);
  let calls = 0;
  inner.insert = (key, value) => {
    if (++calls % 5 === 0) throw new OutOfMemoryError("out of memory");
    insert(key, value);
  };
  for (const key of urls(400)) {
    try {
      map.insert(key, 0);
      oracle.insert(key, 0);
    } catch (error) {
      assert.ok(error instanceof OutOfMemoryError);
    }
  }
  assert.ok(oracle.size < 400);
  assertAgrees(map, oracle, wideQueries("text", urls(400)));
});

Deno.test("verify names damage to each part of a wide map", () => {
  const damages = [
    ({ buckets }) => [buckets.heap, 3, 4],
    ({ fences }) => [fences.heap, 3, 0],
    ({ fences }) => [fences.heap, 3, 12],
    ({ branches }) => [branches.heap, 1, 0],
    ({ branches }) => [branches.heap, 1, 4],
    ({ branches }) => [branches.heap, 1, 12],
    ({ buckets }) => [buckets.runs.heap, 1, 0],
  ];
  for (const damage of damages) {
    const map = CarmiMap.from([...urls(2000), ...urls(1)], { treeEntries: 0 });
    const [heap, handle, offset] = damage(map[TABLE].store.parts);
    heap.bytes[heap.addressOf(handle) + offset] ^= 1;
    assert.throws(() => map.verify(), DamagedIndexError);
  }
});

Deno.test("a long query's neighbours are whole, in ASCII and beyond it", () => {
  const folder = "/usr/share/doc/some-package/examples/";
  const keys = ["a", "aé", "b/é/c", "b/é/d", "é"].map((name) => folder + name);
  const map = CarmiMap.from(keys, { treeEntries: 0 });
  for (const [name, below] of [["a!", 0], ["b", 1], ["b/é/cc", 2], ["c", 3]]) {
    assert.deepEqual(map.floor(folder + name), [keys[below], below]);
    assert.deepEqual(map.ceiling(folder + name), [keys[below + 1], below + 1]);
  }
});
