import assert from "node:assert/strict";
import * as fc from "fast-check";
import { ExternalIndex, indexToBytes, loadExternalIndex, loadIndex } from "../../mod.ts";
import { searchIn } from "../../lib/index/external/last_mile.ts";
import {
  anyKeys,
  anyOptions,
  arrayOf,
  check,
  NUMBER_TYPES,
  queriesAround,
  sorted,
  times,
} from "../support/keys.js";

function assertBounds(index, keys, queries) {
  index.verify();
  const position = (isPast) => (keys.findIndex(isPast) + keys.length + 1) % (keys.length + 1);
  const lower = queries.map((query) => position((key) => key >= query));
  assert.deepEqual(queries.map((query) => index.lowerBound(query)), lower);
  assert.deepEqual([...index.lowerBoundMany(arrayOf(index.keyType, queries))], lower);
  for (const query of [...queries, -1, 2.5, 2n ** 70n]) {
    assert.equal(index.upperBound(query), position((key) => key > query));
  }
}

for (const type of NUMBER_TYPES) {
  Deno.test(`${type}: external bounds agree with a scan`, async () => {
    await check(80, anyKeys(type, 1200), anyOptions, (keys, options) => {
      const array = sorted(type, keys);
      assertBounds(ExternalIndex.from(array, options), array, queriesAround(type, keys));
    });
  });

  Deno.test(`${type}: the search of the array is right from any guess`, async () => {
    await check(60, anyKeys(type, 60), fc.nat(40), (keys, spare) => {
      const array = sorted(type, keys);
      const size = Math.max(array.length - spare, 0);
      const search = searchIn(array);
      for (const query of queriesAround(type, keys, 6)) {
        const expected = array.subarray(0, size).filter((key) => key < query).length;
        for (let guess = 0; guess < size + 60; guess++) {
          assert.equal(search(query, guess, size), expected);
        }
      }
    });
  });

  Deno.test(`${type}: appends in steps of any size`, async () => {
    const steps = fc.array(fc.integer({ min: 0, max: 12_000 }), { minLength: 3, maxLength: 8 });
    await check(
      8,
      anyKeys(type, 3000),
      steps,
      fc.constantFrom({}, { partitionEntries: 9000 }),
      (keys, steps, options) => {
        const array = sorted(type, [...keys, ...keys, ...keys, ...keys]);
        const index = ExternalIndex.from(array.subarray(0, 0), options);
        for (const step of steps) {
          const length = Math.min(index.size + step, array.length);
          assertBounds(
            index.extend(array, length),
            array.subarray(0, length),
            queriesAround(type, keys, 8),
          );
        }
        assert.equal(index.stats().entries, index.size);
      },
    );
  });
}

Deno.test("an external index keeps no copy of the keys, and few partitions as it grows", () => {
  const keys = Float64Array.from({ length: 1_000_000 }, (_, i) => i * 3 + Math.sin(i));
  const index = ExternalIndex.from(keys.subarray(0, 1000));
  for (let length = 1001; length <= keys.length; length++) index.extend(keys, length);
  const { bytes, externalBytes, partitions, nodes } = index.stats();
  assert.equal(index.keys.buffer, keys.buffer);
  assert.ok(
    bytes < externalBytes / 4 && partitions <= 8 && nodes.externalLeaf > 0 && nodes.cfLeaf === 0,
  );
  assert.deepEqual(index.lowerBoundMany(keys), Uint32Array.from(keys, (_, i) => i));
});

Deno.test("keys out of order are refused by position, and a refused append changes nothing", () => {
  assert.throws(() => ExternalIndex.from(Uint32Array.of(1, 3, 2)), /position 2 is below/);
  assert.throws(() => ExternalIndex.from(Float64Array.of(1, NaN)), /position 1 is NaN/);
  const index = ExternalIndex.from(Uint32Array.of(1, 3));
  assert.throws(() => index.extend(Uint32Array.of(1, 3, 2)), /position 2 is below/);
  assert.throws(() => index.extend(Uint32Array.of(1)), /length must be/);
  assert.deepEqual([...index.keys], [1, 3]);
});

Deno.test("verify notices that the caller changed the array", () => {
  const keys = arrayOf("u32", times(50_000, (i) => i));
  const index = ExternalIndex.from(keys);
  keys.forEach((key, i) => keys[i] = 2 * key);
  assert.throws(() => index.verify(), /another leaf/);
});

Deno.test("the external form loads as itself or as a map", async () => {
  const keys = arrayOf("i64", times(20_000, (i) => BigInt(i >> 1) ** 3n - 500n));
  const bytes = indexToBytes(ExternalIndex.from(keys.subarray(0, 19_000)).extend(keys));
  assertBounds(await loadExternalIndex(bytes), keys, queriesAround("i64", [...keys]));
  const map = await loadIndex(bytes);
  assert.deepEqual(map.getAll(-492n), [4, 5]);
  await assert.rejects(loadExternalIndex(indexToBytes(map)), /use loadIndex/);
});

Deno.test("the array may grow and shrink in place, with a buffer that can be resized", () => {
  for (const BufferClass of [ArrayBuffer, SharedArrayBuffer]) {
    const buffer = new BufferClass(800, { maxByteLength: 16_000 });
    const keys = new BigUint64Array(buffer);
    keys.set(times(100, BigInt));
    const index = ExternalIndex.from(keys);
    (buffer.resize ?? buffer.grow).call(buffer, 16_000);
    keys.set(times(1000, BigInt));
    index.extend(keys, 1000);
    buffer.resize?.(8000);
    assert.deepEqual(times(1000, (i) => index.lowerBound(BigInt(i))), times(1000, Number));
  }
});

Deno.test("a plain array may hold any queries, and past reads", () => {
  const index = ExternalIndex.from(Uint32Array.of(0, 2, 2, 7), { workload: { reads: [2, 2] } });
  const into = new Uint32Array(6);
  assert.equal(index.lowerBoundMany([-1, 1.5, 2n, 2.5, 8, 2 ** 32], into), into);
  assert.deepEqual([...into], [0, 1, 1, 3, 4, 4]);
  assert.throws(() => index.lowerBoundMany([NaN]), /NaN has no place/);
});

Deno.test("an appended run of equal keys may span partitions", () => {
  const keys = new Float64Array(150_001).fill(1, 150_000);
  const index = ExternalIndex.from(keys.subarray(0, 100_000));
  index.extend(keys, 140_000).extend(keys).verify();
  assert.equal(index.stats().partitions, 3);
  assert.deepEqual([index.lowerBound(0), index.upperBound(0)], [0, 150_000]);
});
