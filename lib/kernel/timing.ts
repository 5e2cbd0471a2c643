// Loops for the profiler. Each step waits for the one before, as the steps of a lookup do, and runs
// the code that lookups run. The keys are the first KEYS of the window, in any order.

import { RESULT } from "./layout.ts";
import { BLOCK_ENTRIES, blockAddress, insertEntry, rank, removeEntries, valueAt } from "./block.ts";
import { routeLeaf } from "./cf_leaf.ts";
import { predictExternal } from "./external_leaf.ts";
import { routeInner } from "./inner.ts";
import { find } from "./lookup.ts";
import { predictBlock } from "./prefetch.ts";
import { childAt, rootPosition } from "./root.ts";
import { windowKey } from "./window.ts";

const KEYS = 256;

function nextKey(step: i32, previous: i32): i64 {
  return windowKey((step + previous) & (KEYS - 1));
}

/** Follows a chain of addresses. */
export function chase(address: usize, steps: i32): usize {
  for (let i = 0; i < steps; i++) address = load<u32>(address);
  return address;
}

/** The loop alone, to subtract from the others. */
export function repeatNothing(steps: i32): i32 {
  let result = 0;
  for (let i = 0; i < steps; i++) result = i32(nextKey(i, result));
  return result;
}

export function repeatRoot(steps: i32): i32 {
  let result = 0;
  for (let i = 0; i < steps; i++) result = childAt(rootPosition(nextKey(i, result)));
  return result;
}

export function repeatPredict(steps: i32): i32 {
  let result = 0;
  for (let i = 0; i < steps; i++) result = predictBlock(rootPosition(nextKey(i, result)));
  return result;
}

/** A whole lookup, to tell what the call from JavaScript adds to it. */
export function repeatFind(steps: i32): i32 {
  let result = 0;
  for (let i = 0; i < steps; i++) result = find(nextKey(i, result));
  return result;
}

export function repeatInner(node: usize, steps: i32): i32 {
  let result = 0;
  for (let i = 0; i < steps; i++) result = routeInner(node, nextKey(i, result));
  return result;
}

export function repeatCfLeaf(leaf: usize, steps: i32): i32 {
  let result = 0;
  for (let i = 0; i < steps; i++) result = routeLeaf(leaf, nextKey(i, result));
  return result;
}

export function repeatExternalLeaf(leaf: usize, steps: i32): i32 {
  let result = 0;
  for (let i = 0; i < steps; i++) {
    predictExternal(leaf, nextKey(i, result));
    result = load<i32>(RESULT, 4);
  }
  return result;
}

export function repeatBlockSearch(index: i32, steps: i32): i32 {
  const block = blockAddress(index);
  let result = 0;
  for (let i = 0; i < steps; i++) {
    result = i32(valueAt(block, rank(block, nextKey(i, result)) & (BLOCK_ENTRIES - 1)));
  }
  return result;
}

/** Inserts at the front of a block and removes again. Returns the entries that one step moves. */
export function repeatMoves(index: i32, steps: i32): i32 {
  const block = blockAddress(index);
  for (let i = 0; i < steps; i++) {
    insertEntry(block, BLOCK_ENTRIES - 1, 0, i, i);
    removeEntries(block, BLOCK_ENTRIES, 0, 1);
  }
  return 2 * BLOCK_ENTRIES;
}
