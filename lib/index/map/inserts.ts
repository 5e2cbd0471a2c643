// Puts entries into a map, with upkeep wherever the kernel refuses one.

import * as at from "../../kernel/layout.ts";
import { reorder, sortKeys } from "../../keys/sort.ts";
import { TYPES, upperBound } from "../../keys/types.ts";
import type { Chunk, Store } from "../store/store.ts";
import { partOf } from "./chunks.ts";
import { rebuildPartition } from "./rebuild.ts";
import { makeRoom } from "./upkeep.ts";

/** A batch of at least this many entries, and this share of a partition's, is built into it. */
const MIN_BULK_ENTRIES = 4096;
const BULK_SHARE = 0.5;

/**
 * Inserts the first of some sorted arrivals for one partition, which the kernel has refused. Returns
 * how many are in: a rebuild takes all that belong to its part of the tree.
 */
export function insertRefused(
  store: Store,
  index: number,
  arrivals: Chunk,
  refusal: number,
): number {
  const partition = store.trees.partitions[index];
  const keyCode = TYPES[store.keyType].code;
  const valueCode = TYPES[store.valueType].code;
  for (let maySplit = 0; refusal !== at.INSERTED;) {
    const taken = makeRoom(store, index, arrivals, refusal);
    if (taken > 0) return taken;
    if (refusal === at.NEEDS_SPLIT) maySplit = 1;
    partition.setKey(keyCode, arrivals.keys[0]);
    partition.setNumberAt(at.VALUE_ARGUMENT / at.SLOT_BYTES, valueCode, arrivals.values[0]);
    refusal = partition.kernel.insert(keyCode, maySplit);
  }
  return 1;
}

/** Inserts some of the sorted entries [from, to), which belong to one partition. Returns how many. */
function insertSome(store: Store, index: number, entries: Chunk, from: number, to: number): number {
  const partition = store.trees.partitions[index];
  if (to - from >= Math.max(MIN_BULK_ENTRIES, BULK_SHARE * partition.entries)) {
    rebuildPartition(store, index, partOf(entries, from, to));
    return to - from;
  }
  const count = Math.min(to - from, at.BATCH_ENTRIES);
  partition.load(at.BATCH_KEYS, entries.keys, from, from + count, true);
  partition.load(at.BATCH_VALUES, entries.values, from, from + count, false);
  const done = partition.kernel.insertBatch(count);
  if (done === count) return done;
  const refusal = partition.word(at.RESULT);
  return done + insertRefused(store, index, partOf(entries, from + done, to), refusal);
}

/** Refuses NaN before anything changes. Sorted, the entries pass through the tree's memory once. */
export function insertAll(store: Store, chunk: Chunk, onProgress?: (done: number) => void): void {
  const { keys, order } = sortKeys(chunk.keys);
  const entries = { keys, values: order ? reorder(chunk.values, order) : chunk.values };
  const { trees } = store;
  for (let from = 0; from < keys.length;) {
    const index = trees.indexOf(keys[from]);
    const bound = trees.bounds[index];
    const to = bound === undefined ? keys.length : upperBound(keys, bound, from);
    store.version++;
    from += insertSome(store, index, entries, from, to);
    onProgress?.(from / keys.length);
  }
}
