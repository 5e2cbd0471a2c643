import { DRAFT, NODE_BYTES } from "../kernel/layout.ts";
import type { Leaves, Site } from "./plan.ts";

/** The size of leaf that estimates assume below an inner node. */
const USUAL_LEAF_KEYS = 64;

/** Random keys stray from their line by about the square root of their number. */
function usualSteps(keys: number): number {
  return 1 + Math.log2(keys) / 2;
}

/** Prices and writes external array leaves. Positions count from `origin`. */
export class ExternalLeaves implements Leaves {
  constructor(readonly site: Site, readonly origin: number) {}

  fit(from: number, to: number): boolean {
    const { demand, settings } = this.site;
    return to - from <= settings.leafCapacity || settings.innerTypes.length === 0 ||
      demand.allEqual(from, to);
  }

  cost(from: number, to: number): number {
    return this.#costOf(from, to, to - from, this.#fitLeaf(DRAFT, from, to));
  }

  estimate(from: number, to: number): number {
    return this.#costOf(from, to, to - from, usualSteps(to - from));
  }

  estimateMany(from: number, to: number): number {
    const spaceNs = this.site.model.spaceNs((to - from) / USUAL_LEAF_KEYS * NODE_BYTES);
    return this.#costOf(from, to, USUAL_LEAF_KEYS, usualSteps(USUAL_LEAF_KEYS)) + spaceNs;
  }

  floor(from: number, to: number): number {
    return this.#costOf(from, to, to - from, 1);
  }

  write(node: number, from: number, to: number): void {
    this.#fitLeaf(this.site.stage.partition.kernel.nodeAddress(node), from, to);
  }

  #costOf(from: number, to: number, leafKeys: number, steps: number): number {
    return this.site.demand.share(from, to) * this.site.model.externalLeafNs(leafKeys, steps);
  }

  /** Returns the average steps of a search. */
  #fitLeaf(leaf: number, from: number, to: number): number {
    const { stage, settings, demand } = this.site;
    const { kernel } = stage.partition;
    const count = to - from;
    if (count === 0 || (count > settings.leafCapacity && demand.allEqual(from, to))) {
      kernel.startExternal(leaf, from - this.origin, count);
      return 1;
    }
    const { keys, samples } = stage.sample(from, to);
    return kernel.fitExternal(leaf, from - this.origin, keys, samples, count);
  }
}
