// Builds whole partitions: the root, the blocks that it predicts, and a subtree for each child.

import { CostModel, defaultLambda } from "../cost/model.ts";
import * as at from "../kernel/layout.ts";
import type { NumberType } from "../keys/types.ts";
import { Partition } from "../partition/partition.ts";
import { CfLeaves, type Entries } from "./cf_leaves.ts";
import type { Demand } from "./demand.ts";
import { ExternalLeaves } from "./external_leaves.ts";
import type { Plan, Site } from "./plan.ts";
import { fitsPredicted, NO_PREFETCH, planPrefetch } from "./prefetch.ts";
import { buildRoot } from "./root.ts";
import type { Recipe } from "./settings.ts";
import { Stage } from "./stage.ts";
import { buildSubtree } from "./tree.ts";

/** One run of the construction. */
export interface Job {
  keyType: NumberType;
  recipe: Recipe;
  demand: Demand;
  /** Absent for external leaves. */
  entries?: Entries;
  /** The entries of the whole index, which set the default λ. */
  indexEntries: number;
  onProgress?: (done: number) => void;
}

/** Prices must be known before the size is, so they assume this much for each entry. */
const USUAL_CF_BYTES = 20;
const PROGRESS_CHILDREN = 4096;

export function siteFor(job: Job, partition: Partition): Site {
  const { demand, recipe: { costs, settings } } = job;
  const entryBytes = job.entries ? USUAL_CF_BYTES : demand.keys.BYTES_PER_ELEMENT + 1;
  const lambda = job.recipe.lambda ?? defaultLambda(job.indexEntries);
  const model = new CostModel(costs, lambda, demand.total, demand.total * entryBytes);
  return { stage: new Stage(partition, demand.keys), demand, model, settings };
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
  const { demand, stage: { partition: { kernel } } } = leaves.site;
  const blocks = kernel.predictedBlocks(child);
  if (blocks === 0) return false;
  const fits = fitsPredicted(leaves, from, to, blocks);
  if (fits) kernel.buildPredictedLeaf(child, leaves.show(from, to), demand.stored(from, to));
  else kernel.releaseBlocks(kernel.predictedFirstBlock(child), blocks);
  return fits;
}

/** Builds the partition over a range of the job's planned keys. */
export function buildPartition(job: Job, from: number, to: number): Partition {
  const { settings } = job.recipe;
  const partition = new Partition(settings);
  const { kernel } = partition;
  partition.setWord(at.LEAF_CAPACITY, settings.leafCapacity);
  partition.setWord(at.SPLIT_FANOUT, settings.splitFanout);
  const site = siteFor(job, partition);
  const cfLeaves = job.entries && new CfLeaves(site, job.entries);
  const plan: Plan = { ...site, leaves: cfLeaves ?? new ExternalLeaves(site, from) };

  const predicted = settings.prefetch ? cfLeaves : undefined;
  const prefetchNs = predicted &&
    ((bounds: Uint32Array) => planPrefetch(predicted, bounds).changeNs);
  const bounds = buildRoot(plan, from, to, job.keyType, prefetchNs);
  const children = kernel.rootChildren(), stored = job.demand.stored(from, to);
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
    const start = bounds[child], end = bounds[child + 1];
    if (!cfLeaves || !placePredicted(cfLeaves, child, start, end)) {
      buildSubtree(plan, child, start, end);
    }
    if (child % PROGRESS_CHILDREN === 0) {
      job.onProgress?.(end / Math.max(job.demand.keys.length, 1));
    }
  }
  partition.setWord(at.ENTRIES, stored);
  partition.setWord(at.BUILT_ENTRIES, stored);
  partition.setWord(at.BUILT_BYTES, partition.treeBytes);
  return partition;
}
