// The orders of updates that make learned indexes deep or fat, at full size.

import assert from "node:assert/strict";
import { CarmiMap } from "../../mod.ts";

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
