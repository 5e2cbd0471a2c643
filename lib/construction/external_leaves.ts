import { CANDIDATE, NODE_BYTES } from "../kernel/layout.ts";
import { NEAR_KEYS } from "../kernel/nodes/limits.ts";
import type { Context, Leaves } from "./plan.ts";

/** The size of leaf that estimates assume below an inner node. */
const USUAL_LEAF_KEYS = 64;

/** The variance of the distance of random keys from their line, for each key of the leaf. */
const VARIANCE_PER_KEY = 1 / 15;

function usualStrays(keys: number): number {
  return Math.exp(-((NEAR_KEYS / 2) ** 2) / (2 * VARIANCE_PER_KEY * keys));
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
    return this.#costOf(from, to, to - from, usualStrays(to - from));
  }

  estimateMany(from: number, to: number): number {
    const spaceNs = this.context.model.spaceNs((to - from) / USUAL_LEAF_KEYS * NODE_BYTES);
    return this.#costOf(from, to, USUAL_LEAF_KEYS, usualStrays(USUAL_LEAF_KEYS)) + spaceNs;
  }

  floor(from: number, to: number, leafKeys = to - from): number {
    return this.#costOf(from, to, leafKeys, 0);
  }

  write(node: number, from: number, to: number): void {
    this.#fitLeaf(this.context.fitter.partition.kernel.nodeAddress(node), from, to);
  }

  #costOf(from: number, to: number, leafKeys: number, strays: number): number {
    return this.context.training.share(from, to) *
      this.context.model.externalLeafNs(leafKeys, strays);
  }

  /** Returns the share of the keys that stray. */
  #fitLeaf(leaf: number, from: number, to: number): number {
    const { fitter, settings, training } = this.context;
    const { kernel } = fitter.partition;
    const count = to - from;
    if (count === 0 || (count > settings.leafCapacity && training.allEqual(from, to))) {
      kernel.startExternal(leaf, from - this.origin, count);
      return 0;
    }
    const { keys, samples } = fitter.sample(from, to);
    kernel.fitExternal(leaf, from - this.origin, keys, samples, count);
    return kernel.externalStrays(leaf);
  }
}
