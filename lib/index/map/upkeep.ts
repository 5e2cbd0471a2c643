// Decides when a subtree or a whole partition is rebuilt. Each rule waits for a number of updates in
// proportion to the entries that it rebuilds, which keeps the amortised cost of an update small.

import { OutOfMemoryError } from "../../errors.ts";
import * as at from "../../kernel/layout.ts";
import { ordinalOf } from "../../keys/ordinals.ts";
import type { Scalar } from "../../keys/types.ts";
import type { Partition } from "../../tree/partition.ts";
import type { Store } from "../store/store.ts";
import { rebuildPartition, rebuildSubtree } from "./rebuild.ts";

/** Growth by this factor has outgrown a node. */
const GROWN = 2;
/** This much is enough for a root whose leaves are splitting, */
const GROWN_WHILE_SPLITTING = 1.25;
/** and this much for a path that has become deep, or a partition that has reached its limit. */
const GROWN_A_LITTLE = 1.125;
const DEEP_INNER_NODES = 4;
const SHRUNK = 0.25;
/** A subtree with this share of its partition's entries is better served by a new root. */
const ROOT_SHARE = 0.25;
/** Smaller subtrees, in full leaves, are not worth planning. */
const MIN_SUBTREE_LEAVES = 4;
/** A subtree is counted about once in as many splits as it has this many entries. */
const ENTRIES_PER_AUDIT = 1024;

const BLOATED_BYTES_PER_ENTRY = 30;
const BLOATED_GROWTH = 1.4;
const SMALL_BYTES = 16384;

function isBloated(partition: Partition): boolean {
  const built = partition.word(at.BUILT_ENTRIES);
  if (partition.counter(at.CHANGES) < built * (GROWN_A_LITTLE - 1)) return false;
  const builtBytesPerEntry = partition.word(at.BUILT_BYTES) / Math.max(built, 1);
  const allowed = Math.max(BLOATED_BYTES_PER_ENTRY, BLOATED_GROWTH * builtBytesPerEntry);
  return partition.treeBytes > allowed * partition.entries + SMALL_BYTES;
}

function needsNewRoot({ trees }: Store, partition: Partition): boolean {
  const { leafCapacity, partitionEntries } = trees.recipe.settings;
  const { entries } = partition;
  const built = partition.word(at.BUILT_ENTRIES);
  if (entries > partitionEntries && entries >= GROWN_A_LITTLE * built) return true;
  if (entries < MIN_SUBTREE_LEAVES * leafCapacity) return false;
  const splits = partition.counter(at.SPLITS) - partition.counter(at.SPLITS_WHEN_BUILT);
  const isSplitting = splits >= built / (2 * leafCapacity);
  const growth = isSplitting ? GROWN_WHILE_SPLITTING : GROWN;
  return (splits > 0 && entries >= growth * built) || isBloated(partition);
}

/** The inner nodes above a key's leaf, from the top. */
function ancestorsOf({ kernel }: Partition, key: bigint): number[] {
  const ancestors: number[] = [];
  for (let node = kernel.route(at.ROOT, key);;) {
    const address = kernel.nodeAddress(node);
    if (kernel.typeOf(address) < at.LR) return ancestors;
    ancestors.push(node);
    node = kernel.firstOf(address) + kernel.route(address, key);
  }
}

/** Rebuilds the highest subtree above a key whose size, over its size when built, is unhealthy. */
function audit(
  store: Store,
  index: number,
  key: Scalar,
  isUnhealthy: (entries: number, built: number, depth: number) => boolean,
): void {
  const partition = store.trees.partitions[index];
  const { kernel } = partition;
  const ancestors = ancestorsOf(partition, ordinalOf(key, store.keyType));
  // A hash of the clock, so that no rhythm of updates can dodge the audits.
  const draw = (Math.imul(partition.counter(at.CHANGES), 0x9e3779b1) >>> 0) / 2 ** 32;
  for (const node of ancestors) {
    const built = kernel.builtSizeOf(kernel.nodeAddress(node));
    if (draw * built > ENTRIES_PER_AUDIT) continue;
    const entries = kernel.entriesBelow(kernel.nodeAddress(node));
    if (!isUnhealthy(entries, built, ancestors.length)) continue;
    const growingAt = entries > built ? key : undefined;
    if (entries > ROOT_SHARE * partition.entries) rebuildPartition(store, index, growingAt);
    else rebuildSubtree(store, index, node, growingAt);
    return;
  }
}

/** An insert of `key` is about to deepen the tree. */
export function beforeSplit(store: Store, index: number, key: Scalar): void {
  if (needsNewRoot(store, store.trees.partitions[index])) {
    return rebuildPartition(store, index, key);
  }
  const smallest = MIN_SUBTREE_LEAVES * store.trees.recipe.settings.leafCapacity;
  audit(store, index, key, (entries, built, depth) => {
    return entries >= smallest &&
      entries >= built * (depth < DEEP_INNER_NODES ? GROWN : GROWN_A_LITTLE);
  });
}

/** An insert of `key` has found too little room in the partition's memory. */
export function beforeGrowth(store: Store, index: number, key: Scalar): void {
  const partition = store.trees.partitions[index];
  if (needsNewRoot(store, partition)) rebuildPartition(store, index, key);
  else partition.reserve(partition.word(at.WANTED_NODES), partition.word(at.WANTED_BLOCKS));
}

export function afterRemove(store: Store, index: number, key: Scalar, emptiedLeaf: boolean): void {
  const { trees } = store;
  const partition = trees.partitions[index];
  try {
    if (partition.entries === 0 && trees.partitions.length > 1) trees.drop(index);
    else if (isBloated(partition)) rebuildPartition(store, index);
    else if (emptiedLeaf) audit(store, index, key, (entries, built) => entries <= SHRUNK * built);
  } catch (error) {
    // The delete is done and the map is sound. It only stays larger than it need be, for a while.
    if (!(error instanceof OutOfMemoryError)) throw error;
    partition.setCounter(at.CHANGES, 0);
  }
}
