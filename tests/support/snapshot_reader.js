// A worker that checks every kind of read of a snapshot, at the same time as the others.

import assert from "node:assert/strict";
import { openIndex } from "../../files.ts";
import { CarmiMap } from "../../mod.ts";
import { assertAgrees } from "./agreement.js";
import { Oracle } from "./oracle.js";

const ROUNDS = 3;

function checkCompound(map, entries) {
  assert.deepEqual([...map], entries);
  const keys = entries.map(([key]) => key);
  assert.deepEqual([...map.getMany(keys).values], entries.map(([, value]) => value));
  assert.deepEqual(map.floorMany(keys).keys, keys);
  entries.forEach(([key, value], i) => {
    const found = [map.get(key), map.rank(key), map.at(i), map.ceiling([key[0], key[1] - 0.5])];
    assert.deepEqual(found, [value, i, entries[i], entries[i]]);
  });
  const [name] = keys[0];
  assert.equal(map.count({ prefix: [name] }), keys.filter(([other]) => other === name).length);
}

async function checkIndex(snapshot, { queries, listed }) {
  using index = await openIndex(snapshot);
  for (const [query, options, cells] of queries) {
    assert.deepEqual(index.findAll(query, options).map(({ row }) => row.at(-1)), cells);
    const found = index.find(query, options);
    assert.deepEqual(index.findMany(Array(20).fill(query), options), Array(20).fill(found));
  }
  assert.deepEqual(Array.from(index.range(), ({ row }) => row.at(-1)), listed);
  assert.equal(index.count(), listed.length);
  await index.verify();
}

async function check({ snapshot, entries, queries, index }) {
  if (index) return await checkIndex(snapshot, index);
  const map = CarmiMap.fromShared(snapshot);
  if (!queries) return checkCompound(map, entries);
  assertAgrees(map, Object.assign(new Oracle(), { entries }), queries);
}

self.onmessage = async ({ data: { cases, waiting, hasOneMemory } }) => {
  // As on Node 20.
  if (hasOneMemory) WebAssembly.validate = () => false;
  Atomics.sub(waiting, 0, 1);
  while (Atomics.load(waiting, 0) > 0) Atomics.wait(waiting, 0, Atomics.load(waiting, 0), 1);
  try {
    for (const one of cases) for (let round = 0; round < ROUNDS; round++) await check(one);
    self.postMessage("agrees");
  } catch (error) {
    self.postMessage(error.stack);
  }
};
