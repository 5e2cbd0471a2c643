// Builds a subtree of binary-search nodes. The cost model finds faster trees, but only this one's
// shape is guaranteed, whatever the keys: a child has a quarter of its parent's entries at most, or
// a leaf's worth with room to spare, or a single key.

import type { CfLeaves } from "./cf_leaves.ts";
import { CANDIDATE, MAX_BINARY_SEARCH_CHILDREN } from "../kernel/layout.ts";
import { ordinalOf } from "../keys/ordinals.ts";
import { lowerBound, type NumberArray, typeOfArray, upperBound } from "../keys/types.ts";
import type { Range } from "./children.ts";

const LEAF_FILL = 0.75;

/** Ends of children that each take as many whole keys as fit in `share` entries, or else one key. */
function childEnds(keys: NumberArray, from: number, to: number, share: number): number[] {
  const ends: number[] = [];
  while (to - from > share) {
    const key = keys[from + share];
    from = keys[from] === key ? upperBound(keys, key, from, to) : lowerBound(keys, key, from, to);
    ends.push(from);
  }
  return from < to ? [...ends, to] : ends;
}

/** Equal shares if they come out. Else quarters, since two neighbours then hold more than one. */
function divide(keys: NumberArray, from: number, to: number, leafEntries: number): number[] {
  const quarter = Math.max(Math.floor((to - from) / 4), leafEntries);
  const leaves = Math.ceil((to - from) / leafEntries / MAX_BINARY_SEARCH_CHILDREN);
  const ends = childEnds(keys, from, to, Math.min(leaves * leafEntries, quarter));
  return ends.length <= MAX_BINARY_SEARCH_CHILDREN ? ends : childEnds(keys, from, to, quarter);
}

/** Turns `node`, an empty leaf, into a subtree over a range of the entries of `leaves`, which expect no others. */
export function buildBalanced(leaves: CfLeaves, node: number, range: Range): void {
  const { partition } = leaves.context.fitter;
  const { kernel } = partition;
  const { keys } = leaves.entries;
  const keyType = typeOfArray(keys);
  const leafEntries = Math.floor(LEAF_FILL * leaves.context.settings.leafCapacity);

  // The space before a crowded key goes to its neighbour, so that keys there meet no full leaf.
  const separatorAt = (end: number) =>
    keys[end] === keys[end + leafEntries]
      ? ordinalOf(keys[end], keyType) - 1n
      : ordinalOf(keys[end - 1], keyType);

  const build = (node: number, from: number, to: number) => {
    if (to - from <= leafEntries || keys[from] === keys[to - 1]) {
      return leaves.write(node, from, to);
    }
    const ends = divide(keys, from, to, leafEntries);
    partition.reserve(ends.length, 0);
    kernel.startBinarySearch(CANDIDATE);
    for (const end of ends.slice(0, -1)) kernel.addSeparator(CANDIDATE, separatorAt(end));
    const first = kernel.adoptInner(kernel.nodeAddress(node), CANDIDATE, to - from);
    ends.forEach((end, i) => build(first + i, ends[i - 1] ?? from, end));
  };
  build(node, ...range);
}
