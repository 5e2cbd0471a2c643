// Learns the block-prediction model: how many blocks each stretch of the root's children gets.

import { MAX_LEAF_BLOCKS, WINDOW_ENTRIES } from "../kernel/layout.ts";
import type { CfLeaves } from "./cf_leaves.ts";
import type { Context } from "./plan.ts";

/** Cells are priced from a sample. Few segments keep the model from following its noise. */
const MAX_SEGMENTS = 8;
const SAMPLES_PER_CELL = 32;

/**
 * Gives each cell one of the choices so that the sum of `costs[cell][choice]` is least, with at
 * most `maxSegments` stretches of the same choice. The paper's two-dimensional DP.
 */
export function segmentCells(costs: number[][], maxSegments: number): number[] {
  // best[r]: the cheapest way over the first r cells with the segments used so far.
  let best = Array.from({ length: costs.length + 1 }, (_, r) => ({
    cost: r === 0 ? 0 : Infinity,
    choices: [] as number[],
  }));
  for (let segments = 0; segments < maxSegments; segments++) {
    const fewer = best;
    best = fewer.map((unchanged, r) => {
      let cost = unchanged.cost;
      let bestStart = r;
      let bestChoice = 0;
      for (let choice = 0; choice < costs[0].length; choice++) {
        for (let start = r - 1, sum = 0; start >= 0; start--) {
          sum += costs[start][choice];
          if (fewer[start].cost + sum < cost) {
            [cost, bestStart, bestChoice] = [fewer[start].cost + sum, start, choice];
          }
        }
      }
      const last = new Array<number>(r - bestStart).fill(bestChoice);
      return { cost, choices: [...fewer[bestStart].choices, ...last] };
    });
  }
  return best[costs.length].choices;
}

/** Whether a child of the root can be a leaf over the blocks that the model sets aside for it. */
export function fitsPredicted(leaves: CfLeaves, from: number, to: number, blocks: number): boolean {
  const { settings, training } = leaves.context;
  return to - from <= settings.leafCapacity &&
    training.stored(from, to) <= blocks * leaves.blockEntries;
}

/** What predicting a child's blocks adds to its cost. A gain is negative. */
function costChange(leaves: CfLeaves, from: number, to: number, blocks: number): number {
  const { model, training, fitter } = leaves.context;
  const readShare = training.share(from, to) - training.insertShare(from, to);
  // A wrong guess costs a block on top of the usual path. A right one saves the leaf.
  if (!fitsPredicted(leaves, from, to, blocks)) return readShare * model.blockNs;
  const stored = training.stored(from, to);
  const placed = fitter.partition.kernel.countPlaceable(leaves.show(from, to, to), stored, blocks);
  const hitRate = stored > 0 ? placed / stored : 0;
  const leafNs = model.leafVisitNs(to - from);
  return readShare * ((1 - hitRate) * model.blockNs - hitRate * leafNs) +
    leaves.costWith(from, to, blocks) - leaves.cost(from, to);
}

/** Gives the root steps, where its segments are too fine to have slopes. Returns whether it did. */
function addSteps({ fitter }: Context, bounds: Uint32Array): boolean {
  const { kernel } = fitter.partition;
  const segments = kernel.rootSegments();
  if (segments === 1 || segments < kernel.rootChildren()) return false;
  kernel.startSteps();
  for (let segment = 0; segment < segments; segment++) {
    const from = bounds[segment];
    const count = Math.min(bounds[segment + 1] - from, WINDOW_ENTRIES);
    kernel.fitSteps(segment, fitter.show(from, from + count), count);
  }
  return true;
}

export interface PrefetchPlan {
  /** The blocks for each child in each cell, 0 where prediction does not pay. */
  blocksByCell: number[];
  /** What the plan adds to the cost of the tree: less than nothing, or nothing if it is empty. */
  changeNs: number;
}

export const NO_PREFETCH: PrefetchPlan = { blocksByCell: [], changeNs: 0 };

/** Child `i` of the root has the range [bounds[i], bounds[i + 1]). */
export function planPrefetch(leaves: CfLeaves, bounds: Uint32Array): PrefetchPlan {
  const { context } = leaves;
  const { model, training, fitter: { partition: { kernel } } } = context;
  const from = bounds[0];
  const to = bounds[bounds.length - 1];
  if (training.stored(from, to) === 0) return NO_PREFETCH;
  const rootEnd = kernel.rootEnd();
  const hasSteps = addSteps(context, bounds);
  const stepsNs = hasSteps
    ? training.share(from, to) * model.stepsNs(kernel.rootSegments(), to - from)
    : 0;
  const plan = chooseBlocks(leaves, bounds, stepsNs + model.spaceNs(kernel.rootEnd() - rootEnd));
  if (hasSteps && plan === NO_PREFETCH) kernel.dropSteps();
  return plan;
}

/** `fixedNs` is what the model costs whichever cells use it. */
function chooseBlocks(leaves: CfLeaves, bounds: Uint32Array, fixedNs: number): PrefetchPlan {
  const { model, training, fitter } = leaves.context;
  const children = bounds.length - 1;
  const cellChildren = 2 ** fitter.partition.kernel.prefetchCellShift();

  const costs: number[][] = [];
  for (let first = 0; first < children; first += cellChildren) {
    const size = Math.min(cellChildren, children - first);
    const samples = Math.min(Math.ceil(size / 8), SAMPLES_PER_CELL);
    const row = new Array<number>(MAX_LEAF_BLOCKS + 1).fill(0);
    for (let sample = 0; sample < samples; sample++) {
      const child = first + Math.floor((sample + 0.5) * size / samples);
      for (let blocks = 1; blocks <= MAX_LEAF_BLOCKS; blocks++) {
        row[blocks] += costChange(leaves, bounds[child], bounds[child + 1], blocks) * size /
          samples;
      }
    }
    costs.push(row);
  }

  // Once the model is on, every lookup runs it, and searches an empty block where it has no guess.
  const everyLookupNs = model.cpuNs.predictBlock + model.cpuNs.blockSearch;
  const total = (choices: number[]) =>
    choices.reduce((sum, blocks, cell) => {
      const start = bounds[cell * cellChildren];
      const share = training.share(start, bounds[Math.min((cell + 1) * cellChildren, children)]);
      return sum + costs[cell][blocks] +
        share * (blocks > 0 ? model.cpuNs.predictBlock : everyLookupNs);
    }, 0);
  if (costs.every((row) => Math.min(...row) >= 0)) return NO_PREFETCH;
  const blocksByCell = segmentCells(costs, MAX_SEGMENTS);
  const changeNs = total(blocksByCell) + fixedNs;
  return changeNs < 0 ? { blocksByCell, changeNs } : NO_PREFETCH;
}
