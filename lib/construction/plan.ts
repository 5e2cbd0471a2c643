import type { CostModel } from "../cost/model.ts";
import { type InnerType, MAX_CHILDREN } from "../tree/node_types.ts";
import type { TrainingQueries } from "./training.ts";
import type { Settings } from "../tree/settings.ts";
import type { Fitter } from "./fitter.ts";

/** Prices must be known before the size is, so they assume this much for each entry. */
export const USUAL_CF_BYTES = 20;

/** What every step of construction works with. Ranges are positions in `training.keys`. */
export interface Context {
  readonly fitter: Fitter;
  readonly training: TrainingQueries;
  readonly model: CostModel;
  readonly settings: Settings;
  /** Whether λ is the default, which comes with a limit on the bytes of an entry. */
  readonly limitsSize: boolean;
}

/**
 * One kind of leaf. Its costs are the paper's P × time + λ × space, without the leaf's own node,
 * which its parent pays for.
 */
export interface Leaves {
  /** Whether one leaf can take the range. */
  fit(from: number, to: number): boolean;
  cost(from: number, to: number): number;
  /** `cost` without looking at the keys. */
  estimate(from: number, to: number): number;
  /** What well-sized leaves over a longer range will cost, nodes included. */
  estimateMany(from: number, to: number): number;
  /** No set of leaves over the range costs less, if they have at most `leafKeys` each. */
  floor(from: number, to: number, leafKeys?: number): number;
  write(node: number, from: number, to: number): void;
}

export interface Plan extends Context {
  readonly leaves: Leaves;
}

/** An inner node to try. */
export interface Design {
  type: InnerType;
  children: number;
}

/** As in the authors' code, no node is tried with more children than this share of its keys. */
const MIN_KEYS_PER_CHILD = 16;

/** The inner nodes worth trying: powers of two, and for binary search just enough full leaves. */
export function designsFor(count: number, settings: Settings): Design[] {
  const fewestLeaves = Math.ceil(count / settings.leafCapacity);
  const most = Math.max(2, 2 * fewestLeaves, count / MIN_KEYS_PER_CHILD);
  const designs: Design[] = [];
  for (const type of settings.innerTypes) {
    const limit = Math.min(most, MAX_CHILDREN[type]);
    if (
      type === "binarySearch" && fewestLeaves < limit && !Number.isInteger(Math.log2(fewestLeaves))
    ) {
      designs.unshift({ type, children: fewestLeaves });
    }
    for (let children = 2; children <= limit; children *= 2) designs.push({ type, children });
  }
  return designs;
}

/** Binary search parts any keys that are not all equal, so construction always ends. */
export const FALLBACK: Design = { type: "binarySearch", children: MAX_CHILDREN.binarySearch };
