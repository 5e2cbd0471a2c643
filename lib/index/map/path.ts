import * as at from "../../kernel/layout.ts";
import { MAX_ENTRIES, type Scalar, TYPES } from "../../keys/types.ts";
import type { Partition } from "../../tree/partition.ts";
import type { Chunk } from "../store/sorted.ts";
import type { Store } from "../store/store.ts";

/** One update may wait for this many full leaves to be rebuilt, which takes a few ms. */
const AT_ONCE_LEAVES = 256;
/** With tiny leaves, shorter pieces would only be rebuilt again and again. */
const LEAST_AT_ONCE = 2048;
/** Each update pays to have this many entries passed over. */
export const WORK_PER_UPDATE = 64;

/** The most entries that are rebuilt within one call, which brings this many arrivals. */
export function affordable({ trees }: Store, arrivals = 0): number {
  const atOnce = Math.max(AT_ONCE_LEAVES * trees.recipe.settings.leafCapacity, LEAST_AT_ONCE);
  return atOnce + WORK_PER_UPDATE * arrivals;
}

/**
 * The nodes from a child of the root, at level 0, down to a key's leaf. `arrivals` are sorted entries
 * for the same partition that wait to go in, the first of them with that key.
 */
export class Path {
  readonly partition: Partition;
  readonly nodes: number[] = [];
  readonly leafCapacity: number;

  constructor(
    readonly store: Store,
    readonly index: number,
    readonly key: Scalar,
    readonly arrivals?: Chunk,
  ) {
    this.partition = store.trees.partitions[index];
    this.leafCapacity = store.trees.recipe.settings.leafCapacity;
    const length = this.#trace(key);
    for (let level = 0; level < length; level++) this.nodes.push(this.#traced(level));
  }

  /** The inner nodes on the path, which is also the level of its leaf. */
  get levels(): number {
    return this.nodes.length - 1;
  }

  address(level: number): number {
    return this.partition.kernel.nodeAddress(this.nodes[level]);
  }

  /** The entries that an inner node had below it when it was made, or a little more. */
  builtSize(level: number): number {
    return this.partition.kernel.builtSizeOf(this.address(level));
  }

  /** Has an inner node that has grown count as built for this many entries. Returns whether it had. */
  noteSize(level: number, entries: number): boolean {
    if (level === this.levels || entries <= this.builtSize(level)) return false;
    this.partition.kernel.setBuiltSize(this.address(level), entries);
    return true;
  }

  /** The entries below a node, arrivals included. Counting stops somewhere past `limit`. */
  entriesBelow(level: number, limit = MAX_ENTRIES): number {
    const stored = this.partition.kernel.entriesUpTo(
      this.address(level),
      Math.min(limit, MAX_ENTRIES),
    );
    return stored + this.arrivalsBelow(level);
  }

  /** How many arrivals belong below a node. Routing keeps the order, so they are the first ones. */
  arrivalsBelow(level: number): number {
    if (!this.arrivals) return 0;
    const { keys } = this.arrivals;
    let low = 1;
    let high = keys.length;
    while (low < high) {
      // Mostly they are few, so the search doubles its way out.
      const probe = Math.min(2 * low - 1, (low + high) >>> 1);
      const isBelow = this.#trace(keys[probe]) > level && this.#traced(level) === this.nodes[level];
      if (isBelow) low = probe + 1;
      else high = probe;
    }
    return low;
  }

  /** Whether the subtree at a level may be rebuilt within this call. */
  isAffordable(level: number): boolean {
    const most = affordable(this.store, this.arrivalsBelow(level));
    return this.entriesBelow(level, most) <= most;
  }

  /** From a level upwards, the last node that is affordable and has at most `limit` entries. */
  highestWithin(level: number, limit: number): number {
    const fits = (level: number) => this.entriesBelow(level, limit) <= limit;
    while (level > 0 && fits(level - 1) && this.isAffordable(level - 1)) level--;
    return level;
  }

  /** The same key's path, now that the tree has changed. */
  retraced(): Path {
    return new Path(this.store, this.index, this.key, this.arrivals);
  }

  #trace(key: Scalar): number {
    const { code } = TYPES[this.store.keyType];
    this.partition.scratch.setKey(code, key);
    return this.partition.kernel.tracePath(code);
  }

  #traced(level: number): number {
    return this.partition.word(at.WORK + 4 * level);
  }
}
