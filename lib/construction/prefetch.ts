// Block prediction: which of the root's children get home blocks, what that costs, and placing them.

import { BLOCK_POOL, ROOT } from "../kernel/layout.ts";
import type { CfLeaves } from "./cf_leaves.ts";
import type { Range } from "./children.ts";

export class Prefetch {
  /** A child's home blocks hold a full leaf, so it never has to leave them to expand. */
  readonly childBlocks: number;
  /** From the first stored key to the last. Keys that are only expected get no blocks beyond. */
  readonly stored: Range;

  constructor(readonly leaves: CfLeaves, [from, to]: Range) {
    const { settings, training } = leaves.context;
    this.childBlocks = Math.ceil(settings.leafCapacity / leaves.blockEntries);
    while (from < to && training.stored(from, from + 1) === 0) from++;
    while (from < to && training.stored(to - 1, to) === 0) to--;
    this.stored = [from, to];
  }

  /** The first child of the fitted root that gets home blocks, and how many children do. */
  homeChildren(): [first: number, count: number] {
    const { fitter } = this.leaves.context;
    const first = fitter.route(ROOT, this.stored[0]);
    return [first, fitter.route(ROOT, this.stored[1] - 1) + 1 - first];
  }

  get childBytes(): number {
    return this.childBlocks * this.leaves.context.settings.blockBytes;
  }

  hasHome(from: number, to: number): boolean {
    return to > this.stored[0] && from < this.stored[1];
  }

  /** Whether a child is a leaf over its home blocks. */
  isAtHome(from: number, to: number): boolean {
    return this.hasHome(from, to) && this.#fits(from, to);
  }

  /** The share of such a leaf's entries that the fitted root would find in their predicted block. */
  hitRate(from: number, to: number): number {
    const { training, fitter } = this.leaves.context;
    const stored = training.stored(from, to);
    if (stored === 0) return 1;
    return fitter.partition.kernel.countPlaceable(this.leaves.show(from, to, to), stored) / stored;
  }

  /** The cost of such a leaf, without the space of its blocks, which the root pays for. */
  leafCost(from: number, to: number, hitRate: number): number {
    const { training, model } = this.leaves.context;
    const readShare = training.share(from, to) - training.insertShare(from, to);
    const gainNs = model.leafVisitNs(to - from) - (1 - hitRate) * model.wrongGuessNs;
    return this.leaves.costWith(from, to, this.childBlocks) - model.spaceNs(this.childBytes) -
      readShare * gainNs;
  }

  /** Sets the home blocks aside, in a tree that has only block 0 so far. */
  reserve(): void {
    const { kernel } = this.leaves.context.fitter.partition;
    kernel.allocateFresh(BLOCK_POOL, kernel.setHome(...this.homeChildren()));
  }

  /** Makes a child a leaf over its home blocks if it fits them, and else leaves them empty. */
  place(child: number, from: number, to: number): boolean {
    const { training, fitter: { partition: { kernel } } } = this.leaves.context;
    if (kernel.homeOf(child) === 0) return false;
    const fits = this.#fits(from, to);
    if (fits) {
      kernel.buildPredictedLeaf(child, this.leaves.show(from, to), training.stored(from, to));
    } else kernel.releaseBlocks(kernel.homeOf(child), this.childBlocks);
    return fits;
  }

  #fits(from: number, to: number): boolean {
    return to - from <= this.leaves.context.settings.leafCapacity;
  }
}
