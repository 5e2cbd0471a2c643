// Runs construction again over part of a map. The new part is whole before the old one goes, so
// running out of memory changes nothing.

import { CfLeaves } from "../../construction/cf_leaves.ts";
import { TrainingQueries } from "../../construction/training.ts";
import { buildPartitions } from "../../construction/build_trees.ts";
import { type BuildInput, contextFor } from "../../construction/build_partition.ts";
import { buildSubtree } from "../../construction/build_subtree.ts";
import * as at from "../../kernel/layout.ts";
import type { Scalar } from "../../keys/types.ts";
import type { Partition } from "../../tree/partition.ts";
import { spanOf } from "../../keys/span.ts";
import type { Chunk, Store } from "../store/store.ts";
import { futureKeys } from "./future_keys.ts";
import { drain } from "./drain.ts";

const LIFETIME_COUNTERS = [at.REBALANCES, at.EXPANDS, at.SPLITS, at.REBUILDS];

function entriesIn(store: Store, partition: Partition, count: number, subtree?: number): Chunk {
  const { keyType, valueType } = store;
  const chunk = store.newChunk(count);
  drain(
    partition,
    spanOf({}, keyType),
    { ...chunk, keyType, valueType, count: 0, limit: count },
    subtree,
  );
  return chunk;
}

function inputFor(store: Store, entries: Chunk, expected: number, growingAt?: Scalar): BuildInput {
  const { keys } = entries;
  const { keyType, size } = store;
  const future = growingAt === undefined ? undefined : futureKeys(keys, growingAt, expected);
  const training = TrainingQueries.even(keys, size - keys.length, future);
  return { keyType, recipe: store.trees.recipe, training, entries, indexEntries: training.total };
}

function countRebuild(partition: Partition): void {
  partition.setCounter(at.REBUILDS, partition.counter(at.REBUILDS) + 1);
}

/** Replaces a partition with a new one, or with several if it has passed its limit. */
export function rebuildPartition(store: Store, index: number, growingAt?: Scalar): void {
  const old = store.trees.partitions[index];
  const entries = entriesIn(store, old, old.entries);
  // Expect twice the changes of the last stretch, but no more than would double the size.
  const expected = Math.min(2 * old.counter(at.CHANGES), old.entries);
  const parts = buildPartitions(inputFor(store, entries, expected, growingAt));
  const [heir] = parts.partitions;
  for (const counter of LIFETIME_COUNTERS) heir.setCounter(counter, old.counter(counter));
  heir.setCounter(at.SPLITS_WHEN_BUILT, old.counter(at.SPLITS));
  countRebuild(heir);
  store.trees.replace(index, 1, parts);
}

export function rebuildSubtree(
  store: Store,
  index: number,
  node: number,
  growingAt?: Scalar,
): void {
  const partition = store.trees.partitions[index];
  const { kernel } = partition;
  const count = kernel.entriesBelow(kernel.nodeAddress(node));
  const entries = entriesIn(store, partition, count, node);
  const input = inputFor(store, entries, count, growingAt);
  const context = contextFor(input, partition);

  partition.reserve(1, 0);
  const spare = kernel.allocateLeaves(1);
  try {
    buildSubtree(
      { ...context, leaves: new CfLeaves(context, entries) },
      spare,
      0,
      input.training.keys.length,
    );
    kernel.clearSubtree(kernel.nodeAddress(node));
    kernel.moveSubtree(kernel.nodeAddress(node), kernel.nodeAddress(spare));
    countRebuild(partition);
  } finally {
    kernel.clearSubtree(kernel.nodeAddress(spare));
    kernel.release(at.NODE_POOL, spare, 1);
  }
}
