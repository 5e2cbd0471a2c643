// Takes entries out of a map, with upkeep afterwards.

import * as at from "../../kernel/layout.ts";
import { type Span, spanOf } from "../../keys/span.ts";
import { type NumberArray, type Scalar, TYPES } from "../../keys/types.ts";
import type { Store } from "../store/store.ts";
import { rebuildFrom } from "./rebuild.ts";
import { afterEmptying, dropPartition } from "./upkeep.ts";

/** A partition that loses this many entries, and this share of its own, is built from the rest. */
const MIN_BULK_ENTRIES = 4096;
const BULK_SHARE = 0.25;

/** Removes a key's entries, all but the first if `keep` is 1. Returns how many. */
export function removeKey(store: Store, keyCode: number, key: Scalar, keep: 0 | 1): number {
  const index = store.trees.indexOf(key);
  const partition = store.trees.partitions[index];
  partition.scratch.setKey(keyCode, key);
  const removed = partition.kernel.remove(keyCode, keep);
  if (removed > 0) store.version++;
  if (partition.word(at.RESULT) !== 0) afterEmptying(store, index, key);
  return removed;
}

/** Removes a span's entries from one partition, if they are all or many of its own. */
function removeInBulk(store: Store, index: number, { low, high }: Span): void {
  const { trees, keyType } = store;
  const partition = trees.partitions[index];
  const domain = trees.keysOf(index);
  const removed = low <= domain.low && high >= domain.high
    ? partition.entries
    : partition.countRange(TYPES[keyType].code, low, high);
  const kept = partition.entries - removed;
  const isMany = removed >= Math.max(MIN_BULK_ENTRIES, BULK_SHARE * partition.entries);
  if (kept === 0 && trees.partitions.length > 1) {
    dropPartition(store, index);
  } else if (isMany) {
    const below = spanOf({ gte: domain.low, lt: low }, keyType);
    const above = spanOf({ gt: high, lte: domain.high }, keyType);
    rebuildFrom(store, [index, 1], [below, above], kept);
  }
}

/** Removes the entries of a span where they are many. Returns the keys of those that are left. */
export function removeMost(store: Store, span: Span): NumberArray {
  const { trees } = store;
  store.version++;
  const first = trees.indexOf(span.low);
  for (let index = trees.indexOf(span.high); index >= first; index--) {
    removeInBulk(store, index, span);
  }
  return store.readAll(span).keys;
}
