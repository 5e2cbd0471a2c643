import { CANDIDATE, NODE_BYTES } from "../kernel/layout.ts";
import type { Context, Leaves } from "./plan.ts";

/** The size of leaf that estimates assume below an inner node. */
const USUAL_LEAF_KEYS = 64;

/** Random keys stray from their line by about the square root of their number. */
function usualSteps(keys: number): number {
  return 1 + Math.log2(keys) / 2;
}

/** Prices and writes external array leaves. Positions count from `origin`. */
export class ExternalLeaves implements Leaves {
  constructor(readonly context: Context, readonly origin: number) {}

  fit(from: number, to: number): boolean {
    const { training, settings } = this.context;
    return to - from <= settings.leafCapacity || settings.innerTypes.length === 0 ||
      training.allEqual(from, to);
  }

  cost(from: number, to: number): number {
    return this.#costOf(from, to, to - from, this.#fitLeaf(CANDIDATE, from, to));
  }

  estimate(from: number, to: number): number {
    return this.#costOf(from, to, to - from, usualSteps(to - from));
  }

  estimateMany(from: number, to: number): number {
    const spaceNs = this.context.model.spaceNs((to - from) / USUAL_LEAF_KEYS * NODE_BYTES);
    return this.#costOf(from, to, USUAL_LEAF_KEYS, usualSteps(USUAL_LEAF_KEYS)) + spaceNs;
  }

  floor(from: number, to: number): number {
    return this.#costOf(from, to, to - from, 1);
  }

  write(node: number, from: number, to: number): void {
    this.#fitLeaf(this.context.fitter.partition.kernel.nodeAddress(node), from, to);
  }

  #costOf(from: number, to: number, leafKeys: number, steps: number): number {
    return this.context.training.share(from, to) *
      this.context.model.externalLeafNs(leafKeys, steps);
  }

  /** Returns the average steps of a search. */
  #fitLeaf(leaf: number, from: number, to: number): number {
    const { fitter, settings, training } = this.context;
    const { kernel } = fitter.partition;
    const count = to - from;
    if (count === 0 || (count > settings.leafCapacity && training.allEqual(from, to))) {
      kernel.startExternal(leaf, from - this.origin, count);
      return 1;
    }
    const { keys, samples } = fitter.sample(from, to);
    return kernel.fitExternal(leaf, from - this.origin, keys, samples, count);
  }
}
