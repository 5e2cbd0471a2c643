// Puts entries into a map, with upkeep wherever the kernel refuses one.

import * as at from "../../kernel/layout.ts";
import { firstOutOfOrder, reorder, sortKeys } from "../../keys/sort.ts";
import { type NumberArray, TYPES, upperBound } from "../../keys/types.ts";
import type { Partition } from "../../tree/partition.ts";
import type { Chunk } from "../store/sorted.ts";
import type { Store } from "../store/store.ts";
import { partOf } from "./chunks.ts";
import { rebuildPartition } from "./rebuild.ts";
import { makeRoom } from "./upkeep.ts";

/** A batch of at least this many entries, and this share of a partition's, is built into it. */
const MIN_BULK_ENTRIES = 4096;
const BULK_SHARE = 0.5;
/** A batch counts as scattered while the kernel refuses no more of its entries than this. */
const FREE_REFUSALS = 16;
const ENTRIES_PER_REFUSAL = 32;

/** Takes the number of entries that are still to go in. */
type Progress = (left: number) => void;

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
    partition.scratch.setKey(keyCode, arrivals.keys[0]);
    partition.scratch.setNumberAt(at.VALUE_ARGUMENT / at.SLOT_BYTES, valueCode, arrivals.values[0]);
    refusal = partition.kernel.insert(keyCode, maySplit);
  }
  return 1;
}

function isBulk(partition: Partition, count: number): boolean {
  return !partition.isUnfinished &&
    count >= Math.max(MIN_BULK_ENTRIES, BULK_SHARE * partition.entries);
}

/** Inserts from the start of [from, to), up to a batch or to a refusal. Returns where it stopped. */
function insertBatch(partition: Partition, entries: Chunk, from: number, to: number): number {
  const end = Math.min(to, from + at.BATCH_ENTRIES);
  partition.scratch.load(at.BATCH_KEYS, entries.keys, from, end, true);
  partition.scratch.load(at.BATCH_VALUES, entries.values, from, end, false);
  return from + partition.kernel.insertBatch(end - from);
}

/** Sorted entries can be dealt out to partitions, and built into subtrees where they crowd. */
export function insertSorted(store: Store, entries: Chunk, onProgress?: Progress): void {
  const { trees } = store;
  const { keys } = entries;
  for (let from = 0; from < keys.length; onProgress?.(keys.length - from)) {
    const index = trees.indexOf(keys[from]);
    const partition = trees.partitions[index];
    const bound = trees.bounds[index];
    const to = bound === undefined ? keys.length : upperBound(keys, bound, from);
    if (isBulk(partition, to - from)) {
      rebuildPartition(store, index, partOf(entries, from, to));
      from = to;
      continue;
    }
    from = insertBatch(partition, entries, from, to);
    const outcome = partition.word(at.RESULT);
    if (outcome === at.INSERTED) continue;
    from += insertRefused(store, index, partOf(entries, from, to), outcome);
  }
}

function endOfAscent(keys: NumberArray, from: number): number {
  const descent = firstOutOfOrder(keys, from + 1);
  return descent < 0 ? keys.length : descent;
}

/**
 * Entries that are scattered, singly or in ascending bursts, go in sooner than they could be sorted.
 * Returns how many did before they crowded.
 */
function insertScattered(store: Store, entries: Chunk, onProgress: Progress): number {
  const { partitions } = store.trees;
  const { length } = entries.keys;
  let from = 0;
  let ascentEnd = 0;
  for (let refusals = 0; from < length; onProgress(length - from)) {
    const isCrowded = refusals > FREE_REFUSALS + from / ENTRIES_PER_REFUSAL;
    if (isCrowded || partitions.length > 1 || isBulk(partitions[0], length - from)) break;
    from = insertBatch(partitions[0], entries, from, length);
    const outcome = partitions[0].word(at.RESULT);
    if (outcome === at.INSERTED) continue;
    if (ascentEnd <= from) ascentEnd = endOfAscent(entries.keys, from);
    from += insertRefused(store, 0, partOf(entries, from, ascentEnd), outcome);
    refusals++;
  }
  return from;
}

/** As `insert` for each entry in turn. No key is NaN. */
export function insertAll(store: Store, chunk: Chunk, onProgress?: (done: number) => void): void {
  const { length } = chunk.keys;
  const report = (left: number) => onProgress?.(1 - left / length);
  store.version++;
  const done = firstOutOfOrder(chunk.keys) < 0 ? 0 : insertScattered(store, chunk, report);
  if (done === length) return;
  const rest = partOf(chunk, done, length);
  const { keys, order } = sortKeys(rest.keys);
  insertSorted(store, { keys, values: order ? reorder(rest.values, order) : rest.values }, report);
}
