// Loads or grows a large index, and checks it against every key of its SOSD file.

import assert from "node:assert/strict";
import { CarmiMap, type ExternalIndex, loadExternalIndex, loadIndex } from "../../mod.ts";
import { openSource } from "../../lib/host/streams.ts";
import { readEntries } from "../../lib/input/read_entries.ts";
import { reorder } from "../../lib/keys/sort.ts";
import { summarise } from "../../profiler/samples.ts";
import { timed } from "../common/processes.ts";

const TIMED_BATCHES = 501;
const TIMED_KEYS = 4096;
const BATCH = 2 ** 20;
const [keysPath, form, path] = Deno.args;
const keys = (await readEntries(openSource(keysPath), {})).keys as BigUint64Array;

function grow(): CarmiMap<"u64"> {
  const map = new CarmiMap({ keyType: "u64", costs: JSON.parse(Deno.readTextFileSync(path)) });
  for (let i = 0; i < keys.length; i++) map.insert(keys[i], i);
  return map;
}

const start = performance.now();
const index: CarmiMap<"u64"> | ExternalIndex<"u64"> = form === "grow"
  ? grow()
  : await (form === "external" ? loadExternalIndex<"u64">(path) : loadIndex<"u64", "f64">(path));
const readyNs = (performance.now() - start) * 1e6;
const positionsOf = (queries: BigUint64Array) =>
  index instanceof CarmiMap ? index.getMany(queries).values : index.lowerBoundMany(queries);

index.verify();
assert.equal(index.size, keys.length);
for (let from = 0, first = 0; from < keys.length; from += BATCH) {
  positionsOf(keys.subarray(from, from + BATCH)).forEach((position, i) => {
    if (keys[from + i] !== keys[first]) first = from + i;
    if (position !== first) assert.fail(`key ${from + i} was found at ${position}`);
  });
}
const batchedNs = summarise(Array.from({ length: TIMED_BATCHES }, () => {
  const positions = Uint32Array.from({ length: TIMED_KEYS }, () => Math.random() * keys.length);
  const queries = reorder(keys, positions) as BigUint64Array;
  return timed(() => positionsOf(queries)).ns / TIMED_KEYS;
})).median;
const { bytes, externalBytes, partitions } = index.stats();
console.log(JSON.stringify({ readyNs, batchedNs, bytes: bytes + externalBytes, partitions }));
