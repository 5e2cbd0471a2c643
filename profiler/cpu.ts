// The CPU cost of each step of a lookup, with all its memory in the first cache.

import type { BuildOptions } from "../lib/tree/settings.ts";
import { Fitter } from "../lib/construction/fitter.ts";
import { RootFitter } from "../lib/construction/root_fitter.ts";
import { SLOPES, WIDTHS } from "../lib/kernel/root/models.ts";
import type { CpuStep } from "../lib/cost/table.ts";
import { CANDIDATE, KEY_WINDOW, PLAN_WINDOW, WINDOW_ENTRIES } from "../lib/kernel/layout.ts";
import { lowerBound } from "../lib/keys/types.ts";
import { finish } from "../lib/construction/work.ts";
import { MapStore } from "../lib/index/map/map_store.ts";
import type { Kernel } from "../lib/tree/kernel_exports.ts";
import { type InnerType, NODE_CODES } from "../lib/tree/node_types.ts";
import type { Partition } from "../lib/tree/partition.ts";
import type { Experiment, Loop } from "./experiments.ts";

const LEAF_KEYS = 96;
const ROOT_SEGMENTS = 64;
const SEARCHED_KEYS = 255;

function risingKeys(count: number): Float64Array {
  return Float64Array.from({ length: count }, (_, i) => (i + Math.random()) * 1e6 / count);
}

/** Too many for a branch predictor to learn. */
function shuffledQueries(keys: Float64Array): Float64Array {
  return Float64Array.from(
    { length: 2 ** 14 },
    () => keys[Math.floor(Math.random() * keys.length)],
  );
}

/** A small index, with queries in the window that the kernel's timing loops read. */
function smallIndex(
  count: number,
  options: BuildOptions,
): Partition & { keys: Float64Array; queries: Float64Array } {
  const keys = risingKeys(count);
  const queries = shuffledQueries(keys);
  const [partition] = MapStore.build(keys, options).trees.partitions;
  partition.scratch.load(PLAN_WINDOW, keys, 0, count, true);
  partition.scratch.load(KEY_WINDOW, queries, 0, WINDOW_ENTRIES, true);
  return Object.assign(partition, { keys, queries });
}

/** Fits a new root over a small index's keys. Only the root can be used after this. */
function rootOf(model: number): Kernel {
  const partition = smallIndex(WINDOW_ENTRIES, {});
  const fitter = new RootFitter(
    new Fitter(partition, partition.keys),
    [0, WINDOW_ENTRIES],
    LEAF_KEYS,
  );
  finish(
    fitter.fit({ model, segments: ROOT_SEGMENTS, children: 2 * ROOT_SEGMENTS, childPositions: 1 }),
  );
  return partition.kernel;
}

function dependentCalls(kernel: Kernel, queries: Float64Array, steps: number): number {
  let value = 0;
  for (let i = 0; i < steps; i++) {
    value = kernel.echo(queries[(i + value) & (queries.length - 1)]) | 0;
  }
  return value;
}

function dependentSearches(keys: Float64Array, queries: Float64Array, steps: number): number {
  let position = 0;
  for (let i = 0; i < steps; i++) {
    position = lowerBound(keys, queries[(i + position) & (queries.length - 1)]);
  }
  return position;
}

export function experiments(): Record<CpuStep, Experiment> {
  const { kernel, queries } = smallIndex(LEAF_KEYS, { rootTypes: ["lr"], rootChildren: 1 });
  const moved = smallIndex(LEAF_KEYS, {});
  const leaf = kernel.nodeAddress(0);
  const block = kernel.firstOf(leaf);
  const searched = risingKeys(SEARCHED_KEYS);
  const searches = shuffledQueries(searched);

  const nothing: Loop = kernel.repeatNothing;
  const root: Loop = kernel.repeatRoot;
  const cfLeaf: Loop = (steps) => kernel.repeatCfLeaf(leaf, steps);
  const blockSearch: Loop = (steps) => kernel.repeatBlockSearch(block, steps);
  const inner = (type: InnerType) => ({
    loop: (steps: number) => {
      kernel.fit(CANDIDATE, NODE_CODES[type], PLAN_WINDOW, LEAF_KEYS, 8);
      kernel.repeatInner(CANDIDATE, steps);
    },
    less: nothing,
  });
  return {
    call: { loop: (steps) => dependentCalls(kernel, queries, steps), less: nothing },
    rootLr: { loop: root, less: nothing },
    rootEven: { loop: rootOf(WIDTHS).repeatRoot, less: nothing },
    rootPlr: { loop: rootOf(SLOPES).repeatRoot, less: nothing },
    predictBlock: { loop: kernel.repeatPredict, less: root },
    lr: inner("lr"),
    plr: inner("plr"),
    histogram: inner("histogram"),
    binarySearch: inner("binarySearch"),
    branch: {
      loop: (steps) => kernel.repeatBranch(1, steps),
      less: (steps) => kernel.repeatBranch(0, steps),
      per: 1 / 2,
    },
    cfLeaf: { loop: cfLeaf, less: nothing },
    blockSearch: { loop: blockSearch, less: nothing },
    externalLeaf: {
      loop: (steps) => {
        kernel.fitExternal(CANDIDATE, 0, PLAN_WINDOW, LEAF_KEYS, LEAF_KEYS);
        kernel.repeatExternalLeaf(CANDIDATE, steps);
      },
      less: nothing,
    },
    externalStep: {
      loop: (steps) => dependentSearches(searched, searches, steps),
      less: nothing,
      per: Math.log2(SEARCHED_KEYS + 1),
    },
    moveEntry: {
      loop: (steps) => moved.kernel.repeatMoves(1, steps),
      per: moved.kernel.repeatMoves(1, 0),
    },
  };
}
