// Builds whole partitions: the root, the blocks that it predicts, and a subtree for each child.

import { CostModel, defaultLambda } from "../cost/model.ts";
import * as at from "../kernel/layout.ts";
import type { NumberType } from "../keys/types.ts";
import { Partition } from "../tree/partition.ts";
import { CfLeaves, type Entries } from "./cf_leaves.ts";
import type { TrainingQueries } from "./training.ts";
import { ExternalLeaves } from "./external_leaves.ts";
import { type Context, type Plan, USUAL_CF_BYTES } from "./plan.ts";
import { Prefetch } from "./prefetch.ts";
import { buildRoot } from "./root.ts";
import type { Recipe } from "../tree/settings.ts";
import { Fitter } from "./fitter.ts";
import { buildSubtree, childBounds } from "./build_subtree.ts";
import { finish, inPieces, type Work } from "./work.ts";

/** One run of the construction. */
export interface BuildInput {
  keyType: NumberType;
  recipe: Recipe;
  training: TrainingQueries;
  /** Absent for external leaves. */
  entries?: Entries;
  /** The entries of the whole index, which set the default λ. */
  indexEntries: number;
  onProgress?: (done: number) => void;
}

const PROGRESS_CHILDREN = 4096;

export function contextFor(input: BuildInput, partition: Partition): Context {
  const { training, recipe: { costs, settings } } = input;
  const entryBytes = input.entries ? USUAL_CF_BYTES : training.keys.BYTES_PER_ELEMENT + 1;
  const lambda = input.recipe.lambda ?? defaultLambda(input.indexEntries);
  const model = new CostModel(costs, lambda, training.total, training.total * entryBytes);
  const limitsSize = input.recipe.lambda === undefined;
  return { fitter: new Fitter(partition, training.keys), training, model, settings, limitsSize };
}

/** A partition that has its root, and empty children. Its home blocks are not cleared yet. */
export interface Rooted {
  partition: Partition;
  plan: Plan;
  prefetch?: Prefetch;
}

/** Chooses the root for a range of the input's planned keys, and lays its partition out. */
export function* rootPartition(input: BuildInput, from: number, to: number): Work<Rooted> {
  const { settings } = input.recipe;
  const partition = new Partition(settings);
  const { kernel } = partition;
  partition.setWord(at.LEAF_CAPACITY, settings.leafCapacity);
  partition.setWord(at.SPLIT_FANOUT, settings.splitFanout);
  const context = contextFor(input, partition);
  const cfLeaves = input.entries && new CfLeaves(context, input.entries);
  const plan: Plan = { ...context, leaves: cfLeaves ?? new ExternalLeaves(context, from) };

  const stored = input.training.stored(from, to);
  const mayPredict = cfLeaves && settings.prefetch && stored > 0;
  const candidate = mayPredict ? new Prefetch(cfLeaves, [from, to]) : undefined;
  const prefetch = (yield* buildRoot(plan, [from, to], candidate)) ? candidate : undefined;
  const children = kernel.rootChildren();

  const leastBlocks = cfLeaves ? Math.ceil(stored / cfLeaves.blockEntries) : 0;
  const blocks = prefetch ? prefetch.homeChildren()[1] * prefetch.childBlocks : leastBlocks;
  partition.layOut(kernel.rootEnd() - at.HEAD, children, 1 + blocks);
  // Fresh pages are slow, and the kernel would take those of all the children at once.
  const nodes = partition.bytes.subarray(partition.word(at.NODE_BASE));
  yield* inPieces(children * at.NODE_BYTES / at.SLOT_BYTES, (from, to) => {
    nodes.fill(0, from * at.SLOT_BYTES, to * at.SLOT_BYTES);
  });
  kernel.startTree(children);
  prefetch?.reserve();
  return { partition, plan, prefetch };
}

/** Builds the partition over a range of the input's planned keys. */
export function buildPartition(input: BuildInput, from: number, to: number): Partition {
  const { partition, partition: { kernel }, plan, prefetch } = finish(
    rootPartition(input, from, to),
  );
  const stored = input.training.stored(from, to);
  const children = kernel.rootChildren();
  const bounds = childBounds(plan, at.ROOT, children, from, to);
  const predictsKeys = kernel.positionKeys() > 0;
  for (let child = 0; child < children; child++) {
    const start = bounds[child];
    const end = bounds[child + 1];
    if (predictsKeys) plan.leaves.write(child, start, end);
    else if (!prefetch?.place(child, start, end)) buildSubtree(plan, child, start, end);
    if (child % PROGRESS_CHILDREN === 0) {
      input.onProgress?.(end / input.training.keys.length || 0);
    }
  }
  partition.setWord(at.ENTRIES, stored);
  partition.setWord(at.BUILT_ENTRIES, stored);
  partition.setWord(at.BUILT_BYTES, partition.treeBytes);
  return partition;
}
