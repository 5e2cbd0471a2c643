// The binary-search node. Its seven keys are compared all at once.
//
//   8  i64 × 7  the largest key of each child but the last; unused ones hold the largest ordinal

import { BINARY_SEARCH, LEAF_CAPACITY, MAX_BINARY_SEARCH_CHILDREN } from "../layout.ts";
import { BLOCK_ENTRIES } from "../memory/block.ts";
import { keyAt, setKeyAt, upperBound } from "../memory/keys.ts";
import { belowMask } from "../memory/line.ts";
import { setWidth, startNode, widthOf } from "../memory/node.ts";

const SEPARATORS = 8;
const SEPARATOR_BITS = 0xfffc;

/** A node with one child, to which `addSeparator` adds the others. */
export function startBinarySearch(node: usize): void {
  startNode(node, BINARY_SEARCH, 1, 0);
  for (let i = 0; i < MAX_BINARY_SEARCH_CHILDREN - 1; i++) {
    setKeyAt(node + SEPARATORS, i, i64.MAX_VALUE);
  }
}

export function addSeparator(node: usize, lastKey: i64): void {
  const children = widthOf(node);
  setKeyAt(node + SEPARATORS, children - 1, lastKey);
  setWidth(node, children + 1);
}

/** The change of key nearest to `wanted` inside (from, count), or `count` if there is none. */
function nearestCut(keys: usize, from: i32, count: i32, wanted: i32): i32 {
  const key = keyAt(keys, wanted);
  if (keyAt(keys, wanted - 1) != key) return wanted;
  const after = upperBound(keys, wanted, count, key);
  if (keyAt(keys, from) == key) return after;
  const before = upperBound(keys, from, wanted, key - 1);
  return after == count || wanted - before <= after - wanted ? before : after;
}

/**
 * Cuts the keys into equal shares of whole blocks or whole leaves, so that none is left half
 * empty. Unless all keys are equal, there is at least one cut: this node always makes progress.
 */
export function fitBinarySearch(node: usize, keys: usize, count: i32, children: i32): void {
  startBinarySearch(node);
  const capacity = load<i32>(LEAF_CAPACITY);
  let from = 0;
  for (let left = children; left > 1 && count - from > 1; left--) {
    let share = (count - from + left - 1) / left;
    const unit = share > capacity ? capacity : BLOCK_ENTRIES;
    const rounded = (share + unit - 1) / unit * unit;
    if (
      share > BLOCK_ENTRIES && from + rounded < count && (rounded <= capacity || unit == capacity)
    ) {
      share = rounded;
    }
    from = nearestCut(keys, from, count, from + share);
    if (from < count) addSeparator(node, keyAt(keys, from - 1));
  }
}

export function routeBinarySearch(node: usize, key: i64): i32 {
  return popcnt<i32>(belowMask(node, key) & SEPARATOR_BITS) >> 1;
}
