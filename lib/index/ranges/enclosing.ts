import type { Key } from "../../keys/types.ts";
import type { RangeList } from "./range_list.ts";

const NONE = -1;

/**
 * Finds all ranges that cover a stretch of keys. It takes O(n) to make, and a search takes O(log n)
 * and a step for each range that it finds.
 *
 * A range's parent is the last one before it that ends no sooner. So the ranges are in the preorder
 * of a forest, in which each sibling ends after the one before it.
 */
export class EnclosingRanges {
  readonly #starts: Key[];
  readonly #ends: Key[];
  readonly #parents: Int32Array;
  /** An ancestor, so placed that any other is reached in O(log n) steps of either kind. */
  readonly #jumps: Int32Array;
  readonly #elders: Int32Array;
  readonly #lastChildren: Int32Array;

  constructor(readonly list: RangeList) {
    const { length, reach: { traits } } = list;
    this.#starts = Array.from({ length }, (_, range) => list.starts.at(range));
    const ends = this.#ends = Array.from({ length }, (_, range) => list.ends.at(range));
    const parents = this.#parents = new Int32Array(length);
    const jumps = this.#jumps = new Int32Array(length);
    this.#elders = new Int32Array(length);
    this.#lastChildren = new Int32Array(length).fill(NONE);
    const depths = new Int32Array(length);
    for (let range = 0; range < length; range++) {
      let elder = NONE;
      let parent = range - 1;
      while (parent !== NONE && traits.compare(ends[parent], ends[range]) < 0) {
        elder = parent;
        parent = parents[parent];
      }
      parents[range] = parent;
      this.#elders[range] = elder;
      jumps[range] = range;
      if (parent === NONE) continue;
      this.#lastChildren[parent] = range;
      depths[range] = depths[parent] + 1;
      const above = jumps[parent];
      const areEven = depths[parent] - depths[above] === depths[above] - depths[jumps[above]];
      jumps[range] = areEven && above !== parent ? jumps[above] : parent;
    }
  }

  /** In the order of their starts. `begun` is any range that starts at or below `low`. */
  around(low: Key, high: Key, begun: number): number[] {
    const { reach } = this.list;
    const covers = (range: number) => range !== NONE && reach.covers(this.#ends[range], high);
    let range = this.#lastBegun(low, begun);
    while (range !== NONE && !covers(range)) {
      const jump = this.#jumps[range];
      range = jump === range || covers(jump) ? this.#parents[range] : jump;
    }
    const found: number[] = [];
    while (range !== NONE) {
      found.push(range);
      let before = this.#elders[range];
      range = this.#parents[range];
      for (; covers(before); before = this.#lastChildren[before]) range = before;
    }
    return found.reverse();
  }

  #lastBegun(key: Key, range: number): number {
    const starts = this.#starts;
    const { traits } = this.list.reach;
    const hasBegun = (range: number) =>
      range < starts.length && traits.compare(starts[range], key) <= 0;
    let stride = 1;
    for (; hasBegun(range + stride); stride *= 2) range += stride;
    for (stride >>= 1; stride > 0; stride >>= 1) if (hasBegun(range + stride)) range += stride;
    return range;
  }
}
