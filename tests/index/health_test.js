// The orders of updates that make learned indexes deep or fat, at full size.

import assert from "node:assert/strict";
import { CarmiMap, indexToBytes, loadIndex } from "../../mod.ts";
import { depthBound } from "../simulation/checks.js";
import { times } from "../support/keys.js";

const INSERTS = 5_000_000;

const ORDERS = {
  "ascending into an empty map": [0, (i) => i],
  "descending into an empty map": [0, (i) => -i],
  "ascending into one narrow gap": [500_000, (i) => 1000 + (i + 1) / 2 ** 23],
  "scattered into one narrow gap": [
    500_000,
    (i) => 1000 + (Math.imul(i + 1, 0x9e3779b1) >>> 0) / 2 ** 32,
  ],
  "ever farther apart": [0, (i) => 1.0001 ** i],
};

for (const [name, [loaded, keyAt]] of Object.entries(ORDERS)) {
  Deno.test(`5M inserts, ${name}: at most 8 levels and 40 bytes an entry`, () => {
    const map = CarmiMap.from(Float64Array.from({ length: loaded }, (_, i) => i));
    const keys = new Float64Array(INSERTS).map((_, i) => keyAt(i));
    keys.forEach((key, i) => map.insert(key, i));
    map.verify();
    assert.ok(map.stats().maxDepth <= 8, `depth ${map.stats().maxDepth}`);
    assert.ok(map.memoryBytes <= 40 * map.size, `${map.memoryBytes / map.size} bytes an entry`);
    assert.ok(map.getMany(keys).values.every((value, i) => value === i));
  });
}

Deno.test("twenty rounds of inserting and deleting the same million keys do not grow memory", () => {
  const map = new CarmiMap({ keyType: "u32" });
  const peaks = [];
  const keys = Uint32Array.from(
    { length: 1_000_000 },
    (_, i) => 1000 * i + Math.imul(i, i) % 500 + 500,
  );
  for (let round = 0; round < 20; round++) {
    for (const key of keys) map.insert(key, round);
    peaks.push(map.memoryBytes);
    for (const key of keys) map.delete(key);
  }
  assert.equal(map.size, 0);
  assert.ok(Math.max(...peaks.slice(10)) <= Math.max(...peaks.slice(0, 10)), String(peaks));
  assert.ok(Math.max(...peaks) <= 40 * keys.length && map.memoryBytes < 2 ** 20);
});

Deno.test("a sliding window reuses what it frees", () => {
  const map = new CarmiMap();
  const window = 100_000;
  for (let i = 0; i < 15 * window; i++) {
    map.insert(i, i);
    if (i >= window) map.delete(map.ceiling(-Infinity)[0]);
  }
  map.verify();
  assert.deepEqual([map.size, map.ceiling(0)[0]], [window, 14 * window]);
  assert.ok(map.stats().bytesPerEntry <= 40 && map.stats().maxDepth <= 8);
});

Deno.test("deleting nine keys in ten gives the memory back", () => {
  const map = CarmiMap.from(Float64Array.from({ length: 500_000 }, (_, i) => i));
  for (let i = 0; i < 500_000; i++) if (i % 10) map.delete(i);
  map.verify();
  assert.ok(map.stats().bytesPerEntry <= 40);
});

for (const loaded of [0, 1_000_000]) {
  Deno.test(`a window of 300 above ${loaded} keys stays within 8 levels, at little cost`, () => {
    const map = CarmiMap.from(new Float64Array(loaded).map((_, i) => i - loaded));
    for (let i = 0; i < 30_000; i++) {
      map.insert(i, i);
      if (i >= 300) map.delete(i - 300);
      if (i % 50 === 0) assert.ok(map.explain(i).steps.length <= 9, `after ${i}`);
    }
    map.verify();
    assert.ok(map.stats().maxDepth <= 8);
    assert.ok(map.stats().updates.rebuiltEntries <= 3 * 30_000);
  });
}

const NARROW_TREES = [
  { leafCapacity: 2, splitFanout: 2 },
  { leafCapacity: 3, splitFanout: 2, rootChildren: 1, innerTypes: ["lr"], lambda: 1e12 },
  { splitFanout: 2, rootChildren: 1, rootTypes: ["lr"], innerTypes: ["histogram"] },
];

Deno.test("keys that double, built or inserted, and then deleted, stay within the bound", () => {
  const keys = new Float64Array(4000).map((_, i) => 2 ** (i / 2 - 1000));
  for (const options of NARROW_TREES) {
    const assertShallow = (map) => {
      map.verify();
      assert.ok(map.stats().maxDepth <= depthBound(map.size, options.leafCapacity ?? 112));
    };
    assertShallow(CarmiMap.from(keys, options));
    const map = new CarmiMap(options);
    keys.toReversed().forEach((key, i) => {
      map.insert(key, i);
      if (i % 500 === 0) assertShallow(map);
    });
    assert.ok(map.stats().updates.rebuiltEntries <= 40 * keys.length);
    keys.forEach((key, i) => {
      if (i % 8) map.delete(key);
      if (i % 500 === 0) assertShallow(map);
    });
  }
});

Deno.test("keys that close in on a crowded one do not rebuild it each time", () => {
  for (const way of [1, -1]) {
    const map = CarmiMap.from(new Float64Array(50_000), { splitFanout: 2, rootChildren: 1 });
    for (let i = 1; i <= 20_000; i++) map.insert(way / i, i);
    assert.ok(map.stats().maxDepth <= 8);
    assert.ok(map.stats().updates.rebuiltEntries <= 40 * 20_000);
  }
});

Deno.test("appends to a subtree that is too large for six levels do not keep rebuilding it", () => {
  const keys = new Float64Array(100_000).map((_, i) => i);
  const map = CarmiMap.from(keys, {
    leafCapacity: 2,
    rootChildren: 1,
    innerTypes: ["binarySearch"],
  });
  for (let i = 0; i < 8000; i++) map.insert(keys.length + i * i, i);
  assert.ok(map.stats().updates.rebuiltEntries <= 10 * 8000);
});

Deno.test("filling a gap between partitions, from either side, loses no key", async () => {
  const banks = times(1400, (i) => i < 700 ? i : i + 500);
  const upwards = times(500, (i) => 700 + i);
  for (const gap of [upwards.toReversed(), upwards]) {
    const map = CarmiMap.from(Float64Array.from(banks), { partitionEntries: 1000 });
    for (const key of gap) map.insert(key, key);
    for (const each of [map, await loadIndex(indexToBytes(map))]) {
      assert.deepEqual(times(1900, (key) => key).filter((key) => !each.has(key)), []);
      each.verify();
    }
  }
});

Deno.test("partitions divide at partitionBytes, and use freed room first", () => {
  const options = { partitionBytes: 2 ** 20 };
  const keys = new Float64Array(200_000).map((_, i) => i * 7919 % 200_003);
  const grown = new CarmiMap(options);
  keys.forEach((key, i) => grown.insert(key, i));
  for (const map of [grown, CarmiMap.from(keys, options)]) {
    assert.ok(map.memoryBytes <= map.stats().partitions * options.partitionBytes);
    const before = map.memoryBytes;
    for (let i = 0; i < keys.length; i += 5) map.delete(keys[i]);
    for (let i = 0; i < keys.length; i += 5) map.insert(keys[i], i);
    assert.ok(map.memoryBytes <= 1.05 * before);
    assert.ok(map.getMany(keys).values.every((value, i) => value === i));
    map.verify();
  }
});

Deno.test("partitions that are nearly empty merge", () => {
  const map = CarmiMap.from(Uint32Array.from(times(10_000, (i) => i)), { partitionEntries: 400 });
  for (let key = 0; key < 10_000; key++) if (key % 100) map.delete(key);
  assert.deepEqual([map.size, map.stats().partitions <= 2], [100, true]);
  map.verify();
});
