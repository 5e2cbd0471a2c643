// Builds part of a map anew, together with the entries that are arriving there. The new part is whole
// before the old one goes, so running out of memory changes nothing.

import { buildBalanced } from "../../construction/balanced.ts";
import { type BuildInput, contextFor } from "../../construction/build_partition.ts";
import { buildSubtree } from "../../construction/build_subtree.ts";
import { buildPartitions } from "../../construction/build_trees.ts";
import { CfLeaves, type Entries } from "../../construction/cf_leaves.ts";
import { TrainingQueries } from "../../construction/training.ts";
import type { Span } from "../../keys/span.ts";
import { newArray, type NumberArray, typeOfArray, TYPES } from "../../keys/types.ts";
import type { Partition } from "../../tree/partition.ts";
import { coalesce } from "../../tree/pools.ts";
import type { Chunk } from "../store/sorted.ts";
import type { Store } from "../store/store.ts";
import { mergeInto, partOf, readSpans, subtreeEntries } from "./chunks.ts";
import { CROWDING, guessAfter, writeGuess } from "./future_keys.ts";
import type { Path } from "./path.ts";
import * as at from "../../kernel/layout.ts";

/** Some partitions that lie side by side. */
export type Neighbourhood = [index: number, count: number];

const LIFETIME_COUNTERS = [at.REBALANCES, at.EXPANDS, at.SPLITS, at.REBUILDS, at.REBUILT_ENTRIES];

/** The dynamic program's time for each entry soars with the leaves that it plans. An update waits. */
const MOST_DP_LEAVES = 10;

/** `others` counts the entries in the rest of the index. */
export function inputFor(
  store: Store,
  entries: Entries,
  others: number,
  future?: NumberArray,
): BuildInput {
  const training = TrainingQueries.even(entries.keys, others, future);
  training.isHurried = true;
  const { keyType, recipe: { settings, ...rest } } = store.trees;
  const dpThreshold = Math.min(settings.dpThreshold, MOST_DP_LEAVES * settings.leafCapacity);
  const recipe = { ...rest, settings: { ...settings, dpThreshold } };
  return { keyType, recipe, training, entries, indexEntries: training.total };
}

/** Up to `most` keys that may follow the arrivals, upwards or downwards. */
function keysToCome(stored: NumberArray, { keys }: Chunk, most: number, domain: Span) {
  const guess = guessAfter(stored, keys.at(-1)!, most, domain) ??
    guessAfter(stored, keys[0], most, domain);
  const future = guess && newArray(typeOfArray(keys), guess.count);
  if (future) writeGuess(guess, future);
  return future;
}

export function addTo(partition: Partition, counter: number, events: number): void {
  partition.setCounter(counter, partition.counter(counter) + events);
}

export function countRebuild(partition: Partition, entries: number): void {
  addTo(partition, at.REBUILDS, 1);
  addTo(partition, at.REBUILT_ENTRIES, entries);
}

/** Keeps the statistics of a partition that is about to go. */
export function inheritCounters(heir: Partition, old: Partition): void {
  for (const counter of LIFETIME_COUNTERS) addTo(heir, counter, old.counter(counter));
  addTo(heir, at.SPLITS_WHEN_BUILT, old.counter(at.SPLITS));
}

/** Puts new partitions over `input` in the place of `count` from `index` on. */
function replacePartitions(
  store: Store,
  [index, count]: Neighbourhood,
  input: BuildInput,
  fewest = 1,
): void {
  const parts = buildPartitions(input, fewest);
  const [heir] = parts.partitions;
  for (const old of store.trees.partitions.slice(index, index + count)) inheritCounters(heir, old);
  countRebuild(heir, input.entries!.keys.length);
  store.trees.replace(index, count, parts);
}

/** Replaces a partition with `fewest` new ones, or with more if it has passed a limit. */
export function rebuildPartition(store: Store, index: number, arrivals: Chunk, fewest = 1): void {
  const { trees } = store;
  const { entries: stored } = trees.partitions[index];
  const entries = store.newChunk(stored + arrivals.keys.length);
  readSpans(store, [trees.keysOf(index)], entries);
  mergeInto(entries, arrivals);
  replacePartitions(store, [index, 1], inputFor(store, entries, trees.entries - stored), fewest);
}

/** Builds `count` partitions from `index` on as one, of the `entries` that lie in some spans. */
export function rebuildFrom(
  store: Store,
  [index, count]: Neighbourhood,
  spans: Span[],
  entries: number,
): void {
  const { trees } = store;
  const chunk = store.newChunk(entries);
  readSpans(store, spans, chunk);
  const others = trees.entries - (trees.entriesBefore(index + count) - trees.entriesBefore(index));
  replacePartitions(store, [index, count], inputFor(store, chunk, others));
}

/** How to build a subtree, and the levels beyond which the result is thrown away. */
export interface Method {
  isBalanced: boolean;
  levels: number;
}

/**
 * Has `build` make a subtree under a spare node, and puts it in the place of the one at a level of a
 * path, with `added` more entries. Nothing changes if it throws, or returns false.
 */
export function replaceSubtree(
  path: Path,
  level: number,
  added: number,
  build: (spare: number) => boolean,
): boolean {
  const { partition, partition: { kernel } } = path;
  partition.reserve(1, 0);
  const spare = kernel.allocateLeaves(1);
  try {
    if (!build(spare)) return false;
    kernel.clearSubtree(path.address(level));
    kernel.moveSubtree(path.address(level), kernel.nodeAddress(spare));
  } finally {
    kernel.clearSubtree(kernel.nodeAddress(spare));
    kernel.release(at.NODE_POOL, spare, 1);
    coalesce(partition);
  }
  const { code } = TYPES[path.store.keyType];
  partition.scratch.setKey(code, path.key);
  kernel.noteNewSubtree(code, path.address(level), added);
  partition.setWord(at.PEAK_ENTRIES, partition.peakEntries);
  return true;
}

/** Rebuilds the subtree at a level of a path. Returns the arrivals that it took, if it was kept. */
export function rebuildSubtree(path: Path, level: number, method: Method): number | undefined {
  const { store, partition, partition: { kernel } } = path;
  const added = path.arrivalsBelow(level);
  const arrivals = path.arrivals && partOf(path.arrivals, 0, added);
  const entries = subtreeEntries(store, partition, path.nodes[level], arrivals);
  const count = entries.keys.length;
  countRebuild(partition, count);
  addTo(partition, at.SUBTREE_WORK, count);

  // One batch shows no trend yet.
  const expected = method.isBalanced || added > count / 2 ? 0 : count * CROWDING;
  const domain = store.trees.keysOf(path.index);
  const future = arrivals && keysToCome(entries.keys, arrivals, expected, domain);
  const input = inputFor(store, entries, store.size + added - count, future);
  const context = contextFor(input, partition);
  const leaves = new CfLeaves(context, entries);
  const { length } = input.training.keys;
  const isKept = replaceSubtree(path, level, added, (spare) => {
    if (method.isBalanced) buildBalanced(leaves, spare, [0, length]);
    else buildSubtree({ ...context, leaves }, spare, 0, length);
    return kernel.heightOf(kernel.nodeAddress(spare)) <= method.levels;
  });
  return isKept ? added : undefined;
}
