// Builds whole partitions: the root, the blocks that it predicts, and a subtree for each child.

import { CostModel, defaultLambda } from "../cost/model.ts";
import * as at from "../kernel/layout.ts";
import type { NumberType } from "../keys/types.ts";
import { Partition } from "../tree/partition.ts";
import { CfLeaves, type Entries } from "./cf_leaves.ts";
import type { TrainingQueries } from "./training.ts";
import { ExternalLeaves } from "./external_leaves.ts";
import type { Context, Plan } from "./plan.ts";
import { fitsPredicted, NO_PREFETCH, planPrefetch } from "./prefetch.ts";
import { buildRoot } from "./root.ts";
import type { Recipe } from "../tree/settings.ts";
import { Fitter } from "./fitter.ts";
import { buildSubtree } from "./build_subtree.ts";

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

/** Prices must be known before the size is, so they assume this much for each entry. */
const USUAL_CF_BYTES = 20;
const PROGRESS_CHILDREN = 4096;

export function contextFor(input: BuildInput, partition: Partition): Context {
  const { training, recipe: { costs, settings } } = input;
  const entryBytes = input.entries ? USUAL_CF_BYTES : training.keys.BYTES_PER_ELEMENT + 1;
  const lambda = input.recipe.lambda ?? defaultLambda(input.indexEntries);
  const model = new CostModel(costs, lambda, training.total, training.total * entryBytes);
  return { fitter: new Fitter(partition, training.keys), training, model, settings };
}

/** Sets blocks aside for the root's children, as the prefetch model says. */
function reservePredicted(partition: Partition, blocksByCell: number[]): void {
  const { kernel } = partition;
  const cellChildren = 2 ** kernel.prefetchCellShift();
  blocksByCell.forEach((blocks, cell) => {
    if (blocks === 0) return;
    const count = blocks * Math.min(cellChildren, kernel.rootChildren() - cell * cellChildren);
    partition.reserve(0, count);
    kernel.setPrefetchCell(cell, blocks, kernel.allocateFresh(at.BLOCK_POOL, count));
  });
}

/** Makes a child a leaf over its predicted blocks if it fits them, and else frees them. */
function placePredicted(leaves: CfLeaves, child: number, from: number, to: number): boolean {
  const { training, fitter: { partition: { kernel } } } = leaves.context;
  const blocks = kernel.predictedBlocks(child);
  if (blocks === 0) return false;
  const fits = fitsPredicted(leaves, from, to, blocks);
  if (fits) kernel.buildPredictedLeaf(child, leaves.show(from, to), training.stored(from, to));
  else kernel.releaseBlocks(kernel.predictedFirstBlock(child), blocks);
  return fits;
}

/** Builds the partition over a range of the input's planned keys. */
export function buildPartition(input: BuildInput, from: number, to: number): Partition {
  const { settings } = input.recipe;
  const partition = new Partition(settings);
  const { kernel } = partition;
  partition.setWord(at.LEAF_CAPACITY, settings.leafCapacity);
  partition.setWord(at.SPLIT_FANOUT, settings.splitFanout);
  const context = contextFor(input, partition);
  const cfLeaves = input.entries && new CfLeaves(context, input.entries);
  const plan: Plan = { ...context, leaves: cfLeaves ?? new ExternalLeaves(context, from) };

  const predicted = settings.prefetch ? cfLeaves : undefined;
  const prefetchNs = predicted &&
    ((bounds: Uint32Array) => planPrefetch(predicted, bounds).changeNs);
  const bounds = buildRoot(plan, from, to, input.keyType, prefetchNs);
  const children = kernel.rootChildren();
  const stored = input.training.stored(from, to);
  const { blocksByCell } = predicted ? planPrefetch(predicted, bounds) : NO_PREFETCH;
  const headBytes = kernel.rootEnd() - at.HEAD;
  partition.layOut(
    headBytes,
    children,
    1 + (cfLeaves ? Math.ceil(stored / cfLeaves.blockEntries) : 0),
  );
  kernel.startTree(children);
  reservePredicted(partition, blocksByCell);

  for (let child = 0; child < children; child++) {
    const start = bounds[child];
    const end = bounds[child + 1];
    if (!cfLeaves || !placePredicted(cfLeaves, child, start, end)) {
      buildSubtree(plan, child, start, end);
    }
    if (child % PROGRESS_CHILDREN === 0) {
      input.onProgress?.(end / Math.max(input.training.keys.length, 1));
    }
  }
  partition.setWord(at.ENTRIES, stored);
  partition.setWord(at.BUILT_ENTRIES, stored);
  partition.setWord(at.BUILT_BYTES, partition.treeBytes);
  return partition;
}
