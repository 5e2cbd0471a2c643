// The top of construction: from sorted entries and options to the trees of an index.

import { FREE_LEVELS, levelsFor, USUAL_GROWTH } from "../tree/depth.ts";
import { statsOf } from "../tree/inspect/stats.ts";
import * as at from "../kernel/layout.ts";
import { type Partition, PartitionFullError } from "../tree/partition.ts";
import { lowerBound, type NumberArray, typeOfArray, upperBound } from "../keys/types.ts";
import { type Partitions, Trees } from "../tree/trees.ts";
import { MOST_TRIALS, searchLambda } from "./budget.ts";
import { buildBalanced } from "./balanced.ts";
import { CfLeaves, type Entries } from "./cf_leaves.ts";
import { TrainingQueries, type Workload } from "./training.ts";
import { type BuildInput, buildPartition, contextFor } from "./build_partition.ts";
import type { BuildOptions, Recipe } from "../tree/settings.ts";

export interface StoreOptions extends BuildOptions {
  values?: NumberArray;
  workload?: Workload;
  /** For one of many small trees: its plans take fewer samples. */
  isHurried?: boolean;
}

/** What an entry of a map usually takes, and room for a partition to grow by half. */
const BYTES_PER_ENTRY = 40;

/** The most keys that a new partition is given. */
export function partitionKeys({ settings, external }: Recipe): number {
  const fitting = Math.floor((settings.partitionBytes - at.HEAD) / BYTES_PER_ENTRY);
  return external ? settings.partitionEntries : Math.min(settings.partitionEntries, fitting);
}

/** Where equal parts of sorted keys end. A run of equal keys is never cut, so there may be fewer. */
function partEnds(keys: NumberArray, from: number, to: number, parts: number): number[] {
  const ends: number[] = [];
  for (let part = 1; part < parts; part++) {
    const start = ends.at(-1) ?? from;
    const key = keys[from + Math.floor(part * (to - from) / parts)];
    const before = lowerBound(keys, key, from, to);
    const end = before > start ? before : upperBound(keys, key, from, to);
    if (end > start && end < to) ends.push(end);
  }
  return [...ends, to];
}

/** Where the keys of each partition end: `fewest` if the keys differ, or as many as they need. */
export function partitionEnds(keys: NumberArray, recipe: Recipe, fewest = 1): number[] {
  const parts = Math.max(Math.ceil(keys.length / partitionKeys(recipe)), fewest);
  return partEnds(keys, 0, keys.length, parts);
}

/** Balances the subtrees of a map's new partition that are deeper than balanced ones would be. */
function limitDepth(input: BuildInput, partition: Partition, from: number): void {
  const { kernel } = partition;
  const { entries, training, recipe: { settings: { leafCapacity } } } = input;
  if (!entries || kernel.treeHeight() <= FREE_LEVELS) return;
  const stored = TrainingQueries.even(entries.keys, training.total - entries.keys.length);
  const leaves = new CfLeaves(contextFor({ ...input, training: stored }, partition), entries);
  let end = training.storedBefore(from);
  for (let child = 0; child < kernel.rootChildren(); child++) {
    const node = kernel.nodeAddress(child);
    const count = kernel.entriesBelow(node);
    end += count;
    if (kernel.heightOf(node) <= levelsFor(count, leafCapacity, USUAL_GROWTH)) continue;
    kernel.clearSubtree(node);
    buildBalanced(leaves, child, [end - count, end]);
  }
  partition.setWord(at.BUILT_BYTES, partition.treeBytes);
}

/** Builds at least `fewest` partitions, if the keys differ. One that does not fit is halved. */
export function buildPartitions(input: BuildInput, fewest = 1): Partitions {
  const { keys } = input.training;
  const built: Partitions = { partitions: [], bounds: [] };
  const ends = partitionEnds(keys, input.recipe, fewest).reverse();
  for (let from = 0; ends.length > 0;) {
    const to = ends.at(-1)!;
    try {
      const partition = buildPartition(input, from, to);
      limitDepth(input, partition, from);
      built.partitions.push(partition);
      if (from > 0) built.bounds.push(keys[from - 1]);
      from = ends.pop()!;
    } catch (error) {
      const [middle] = partEnds(keys, from, to, 2);
      if (!(error instanceof PartitionFullError) || middle === to) throw error;
      ends.push(middle);
    }
  }
  return built;
}

/** With `entries` the leaves are CF arrays that hold them. Without, they point into `keys`. */
export function buildTrees(
  keys: NumberArray,
  entries: Entries | undefined,
  recipe: Recipe,
  options: StoreOptions,
): Trees {
  const { maxBytes, onProgress, workload } = options;
  const keyType = typeOfArray(keys);
  const training = TrainingQueries.of(keys, entries ? workload : { reads: workload?.reads });
  training.isHurried = options.isHurried ?? false;
  const mostBuilds = maxBytes === undefined ? 1 : MOST_TRIALS + 1;
  const input = { keyType, training, entries, indexEntries: keys.length };
  let builds = 0;
  const build = (recipe: Recipe) => {
    const before = builds++;
    const report = onProgress && ((done: number) => onProgress((before + done) / mostBuilds));
    return new Trees(keyType, recipe, buildPartitions({ ...input, recipe, onProgress: report }));
  };
  const measure = (lambda: number) => statsOf(build({ ...recipe, lambda }));
  const lambda = maxBytes === undefined
    ? recipe.lambda
    : searchLambda(maxBytes, keys.length, measure);
  const trees = build({ ...recipe, lambda });
  onProgress?.(1);
  return trees;
}
