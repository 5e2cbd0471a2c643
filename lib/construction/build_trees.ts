// The top of construction: from sorted entries and options to the trees of an index.

import { statsOf } from "../tree/inspect/stats.ts";
import { HEAD } from "../kernel/layout.ts";
import { PartitionFullError } from "../tree/partition.ts";
import { lowerBound, type NumberArray, typeOfArray, upperBound } from "../keys/types.ts";
import { type Partitions, Trees } from "../tree/trees.ts";
import { searchLambda } from "./budget.ts";
import type { Entries } from "./cf_leaves.ts";
import { TrainingQueries, type Workload } from "./training.ts";
import { type BuildInput, buildPartition } from "./build_partition.ts";
import type { BuildOptions, Recipe } from "../tree/settings.ts";

export interface StoreOptions extends BuildOptions {
  values?: NumberArray;
  workload?: Workload;
}

/** What an entry of a map usually takes, and room for a partition to grow by half. */
const BYTES_PER_ENTRY = 40;

/** The most keys that a new partition is given. */
export function partitionKeys({ settings, external }: Recipe): number {
  const fitting = Math.floor((settings.partitionBytes - HEAD) / BYTES_PER_ENTRY);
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

/** Builds at least `fewest` partitions, if the keys differ. One that does not fit is halved. */
export function buildPartitions(input: BuildInput, fewest = 1): Partitions {
  const { keys } = input.training;
  const built: Partitions = { partitions: [], bounds: [] };
  const parts = Math.max(Math.ceil(keys.length / partitionKeys(input.recipe)), fewest);
  const ends = partEnds(keys, 0, keys.length, parts).reverse();
  for (let from = 0; ends.length > 0;) {
    const to = ends.at(-1)!;
    try {
      built.partitions.push(buildPartition(input, from, to));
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
  const build = (recipe: Recipe) => {
    const input = { keyType, recipe, training, entries, indexEntries: keys.length, onProgress };
    return new Trees(keyType, recipe, buildPartitions(input));
  };
  const measure = (lambda: number) => statsOf(build({ ...recipe, lambda }));
  const lambda = maxBytes === undefined
    ? recipe.lambda
    : searchLambda(maxBytes, keys.length, measure);
  const trees = build({ ...recipe, lambda });
  onProgress?.(1);
  return trees;
}
