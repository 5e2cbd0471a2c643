// Checks every invariant of the trees. It trusts no index in a node before it has checked it.

import type { Section } from "../../arrays/section.ts";
import { DamagedIndexError } from "../../errors.ts";
import * as at from "../../kernel/layout.ts";
import { type NumberArray, type Scalar, TYPES } from "../../keys/types.ts";
import type { Trees } from "../trees.ts";
import { isInnerType, nodeTypeOf } from "../node_types.ts";
import type { Partition } from "../partition.ts";
import { levelsFor } from "../depth.ts";
import { forEachFreeExtent } from "../pools.ts";

const LEAF_FAULTS: Record<number, string> = {
  [at.BAD_COUNT]: "has a count of entries that its blocks cannot hold",
  [at.BAD_ORDER]: "has keys out of order",
  [at.BAD_PADDING]: "has a key in an unused slot",
  [at.BAD_SEPARATOR]: "has a separator that sends a key to the wrong block",
  [at.BAD_ROUTE]: "holds a key that lookups send to another leaf",
  [at.BAD_RUN_FLAG]: "has equal keys in two blocks, though the head says that none has",
};

/** Far deeper than any tree gets, and far less than the stack holds. */
const MAX_DEPTH = 256;

type KeyAt = (position: number) => Scalar;

class PartitionCheck {
  readonly #nodeTaken: Uint8Array;
  readonly #blockTaken: Uint8Array;
  readonly #leaves: number[] = [];
  #deepest = 0;

  /** `keys` reads the partition's part of an external array. */
  constructor(
    readonly trees: Trees,
    readonly partition: Partition,
    readonly name: string,
    readonly keys?: KeyAt,
  ) {
    this.#nodeTaken = new Uint8Array(partition.nodes);
    this.#blockTaken = new Uint8Array(partition.blocks);
  }

  run(): void {
    const { kernel } = this.partition;
    this.#takeEmptyBlocks(0, 1);
    const entries = this.#checkChildren(0, kernel.rootChildren(), 1);
    if (entries !== this.partition.entries) {
      this.fail(
        `the leaves hold ${entries} entries, but the head counts ${this.partition.entries}`,
      );
    }
    if (!this.keys) this.#checkDepth();
    this.#takeVacantHomes();
    this.#checkFreeLists(at.NODE_POOL, (first, count) => this.#take("node", first, count));
    this.#checkFreeLists(at.BLOCK_POOL, (first, count) => this.#takeEmptyBlocks(first, count));
    for (const [unit, taken] of [["node", this.#nodeTaken], ["block", this.#blockTaken]] as const) {
      if (taken.includes(0)) this.fail(`${unit} ${taken.indexOf(0)} is neither in use nor free`);
    }

    // Routing is safe to run only now that the shape is known to be a tree.
    let position = 0;
    for (const leaf of this.#leaves) {
      if (this.keys) position = this.#checkExternalLeaf(leaf, position, this.keys);
      else this.#checkLeaf(leaf);
    }
  }

  fail(fault: string): never {
    throw new DamagedIndexError(`${this.name}${fault}`);
  }

  #take(unit: "node" | "block", first: number, count: number): void {
    const taken = unit === "node" ? this.#nodeTaken : this.#blockTaken;
    if (first < 0 || count < 0 || first + count > taken.length) {
      this.fail(`${unit}s ${first} to ${first + count - 1} lie outside their array`);
    }
    for (let i = first; i < first + count; i++) {
      if (taken[i]++) this.fail(`${unit} ${i} has two owners`);
    }
  }

  #takeEmptyBlocks(first: number, count: number): void {
    this.#take("block", first, count);
    for (let i = first; i < first + count; i++) {
      if (!this.partition.kernel.isBlockEmpty(i)) this.fail(`block ${i} is free but holds a key`);
    }
  }

  #takeBlocksOf(leaf: number): void {
    const { kernel } = this.partition;
    const first = kernel.firstOf(kernel.nodeAt(leaf));
    const blocks = kernel.blocksOf(kernel.nodeAt(leaf));
    this.#take("block", first, blocks);
    if (blocks === 0 || first > this.partition.word(at.HOME_BLOCKS)) return;
    const isAtHome = leaf < kernel.rootChildren() && first === kernel.homeOf(leaf) &&
      blocks === kernel.predictedBlocks(leaf);
    if (!isAtHome) this.fail(`leaf ${leaf} has blocks that are set aside for another`);
  }

  #takeVacantHomes(): void {
    for (let block = 1; block <= this.partition.word(at.HOME_BLOCKS); block++) {
      if (!this.#blockTaken[block]) this.#takeEmptyBlocks(block, 1);
    }
  }

  #checkDepth(): void {
    const allowed = levelsFor(this.partition.peakEntries, this.trees.recipe.settings.leafCapacity);
    const levels = this.#deepest - 1;
    if (levels > allowed) this.fail(`a path has ${levels} inner nodes, where ${allowed} may be`);
  }

  /** Returns the entries below the children. */
  #checkChildren(first: number, count: number, depth: number): number {
    const { kernel } = this.partition;
    if (count === 0 || depth > MAX_DEPTH) this.fail(`the path to node ${first} reaches no leaf`);
    this.#take("node", first, count);
    this.#deepest = Math.max(this.#deepest, depth);
    let total = 0;
    for (let node = first; node < first + count; node++) {
      const address = kernel.nodeAt(node);
      const type = nodeTypeOf(kernel.typeOf(address));
      if (!type) this.fail(`node ${node} has no known type`);
      let entries: number;
      if (isInnerType(type)) {
        entries = this.#checkChildren(kernel.firstOf(address), kernel.widthOf(address), depth + 1);
      } else {
        entries = kernel.entriesBelow(address);
        if (this.keys ? type !== "externalLeaf" && entries > 0 : type === "externalLeaf") {
          this.fail(`node ${node} is the wrong kind of leaf`);
        }
        if (!this.keys) this.#takeBlocksOf(node);
        this.#leaves.push(node);
      }
      if (!this.keys && Boolean(kernel.isOccupied(node)) !== entries > 0) {
        this.fail(`node ${node} has ${entries} entries, which its occupancy bit denies`);
      }
      total += entries;
    }
    return total;
  }

  #checkFreeLists(pool: number, take: (first: number, count: number) => void): void {
    let free = 0;
    forEachFreeExtent(this.partition, pool, (first, units) => {
      take(first, units);
      free += units;
    });
    if (free !== this.partition.word(pool + at.POOL_FREE)) this.fail("a free list is miscounted");
  }

  #checkLeaf(leaf: number): void {
    const { kernel } = this.partition;
    const fault = kernel.checkLeaf(kernel.nodeAddress(leaf));
    if (fault !== at.SOUND) this.fail(`leaf ${leaf} ${LEAF_FAULTS[fault]}`);
  }

  /** Routing is monotone, so the leaf's first and last key stand for all. Returns its end. */
  #checkExternalLeaf(leaf: number, position: number, keys: KeyAt): number {
    const { kernel } = this.partition;
    const address = kernel.nodeAt(leaf);
    const end = position + kernel.entriesBelow(address);
    if (kernel.firstOf(address) !== position) this.fail(`leaf ${leaf} does not follow the last`);
    for (const edge of end > position ? [position, end - 1] : []) {
      const [start, , , stop] = this.partition.locate(TYPES[this.trees.keyType].code, keys(edge));
      if (start !== position || stop !== end) {
        this.fail(`leaf ${leaf} ${LEAF_FAULTS[at.BAD_ROUTE]}`);
      }
    }
    return end;
  }
}

/** Throws a DamagedIndexError for the first fault. `keys` is the array under external leaves. */
export function verifyTrees(trees: Trees, keys?: Section<NumberArray>): void {
  const { partitions, bounds, keyType } = trees;
  // Equal keys that were appended to an external array may span partitions.
  const follows = (bound: Scalar, before: Scalar) => keys ? bound >= before : bound > before;
  const descent = bounds.findIndex((bound, i) => i > 0 && !follows(bound, bounds[i - 1]));
  if (descent >= 0) {
    throw new DamagedIndexError(`the bound of partition ${descent} is not above the one before`);
  }
  let end = 0;
  partitions.forEach((partition, i) => {
    const start = end;
    end += partition.entries;
    const name = partitions.length > 1 ? `in partition ${i}, ` : "";
    const check = new PartitionCheck(trees, partition, name, keys && ((at) => keys.at(start + at)));
    if (keys && end > keys.length) check.fail("the leaves reach past the end of the keys");
    try {
      check.run();
    } catch (error) {
      if (!(error instanceof WebAssembly.RuntimeError)) throw error;
      check.fail("a model sends a key outside the tree");
    }
    const { low, high, limit } = trees.keysOf(i);
    const isInside = keys
      ? i === bounds.length || keys.at(end - 1) === bounds[i]
      : partition.entries === partition.countRange(TYPES[keyType].code, low, high, limit);
    if (!isInside) check.fail("a key lies outside the partition's bounds");
  });
}
