// The top of construction: from sorted entries and options to the trees of an index.

import { statsOf } from "../tree/inspect/stats.ts";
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

/** Where to cut sorted keys into equal partitions. A run of equal keys is never cut. */
function partitionCuts(keys: NumberArray, from: number, to: number, limit: number): number[] {
  const parts = Math.ceil((to - from) / limit);
  const cuts = [from];
  for (let part = 1; part < parts; part++) {
    const key = keys[from + Math.floor(part * (to - from) / parts)];
    const before = lowerBound(keys, key, from, to);
    const cut = before > cuts.at(-1)! ? before : upperBound(keys, key, from, to);
    if (cut > cuts.at(-1)! && cut < to) cuts.push(cut);
  }
  return [...cuts, to];
}

/** Builds as many partitions as the input's keys need. */
export function buildPartitions(input: BuildInput): Partitions {
  const { keys } = input.training;
  const cuts = partitionCuts(keys, 0, keys.length, input.recipe.settings.partitionEntries);
  return {
    partitions: cuts.slice(1).map((to, i) => buildPartition(input, cuts[i], to)),
    bounds: cuts.slice(1, -1).map((cut) => keys[cut - 1]),
  };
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
  if (maxBytes === undefined) return build(recipe);
  const lambda = searchLambda(maxBytes, keys.length, (lambda) => {
    return statsOf(build({ ...recipe, lambda }));
  });
  return build({ ...recipe, lambda });
}
