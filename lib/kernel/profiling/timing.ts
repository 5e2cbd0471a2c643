// Loops for the profiler. Each step waits for the one before, as the steps of a lookup do, and runs
// the code that lookups run. The keys are the first KEYS of the window, in any order.

import { NODE_BYTES, PAGED, RESULT } from "../layout.ts";
import {
  BLOCK_ENTRIES,
  BLOCK_VALUES,
  blockAddress,
  insertEntry,
  removeEntries,
  seek,
  touchHalf,
} from "../memory/block.ts";
import { sink } from "../memory/scratch.ts";
import { routeLeaf } from "../nodes/cf_leaf.ts";
import { predictExternal } from "../nodes/external_leaf.ts";
import { childFor } from "../nodes/inner.ts";
import { predictBlock } from "../root/prefetch.ts";
import { rootPosition } from "../root/root.ts";
import { windowKey } from "../memory/window.ts";

const KEYS = 256;

function nextKey(step: i32, previous: i32): i64 {
  return windowKey((step + previous) & (KEYS - 1));
}

/** Follows a chain of addresses. */
export function chase(address: usize, steps: i32): usize {
  for (let i = 0; i < steps; i++) address = load<u32>(address);
  return address;
}

/** Searches blocks from an address on, each drawn at random from the value that the last one gave. */
export function chaseBlocks(first: usize, blocks: u32, seed: u32, steps: i32): u32 {
  for (let i = 0; i < steps; i++) {
    const block = first + u32((u64(seed) * blocks) >> 32) * BLOCK_BYTES;
    sink(touchHalf(block + BLOCK_VALUES));
    const value = load<u32>(seek(block, seed), BLOCK_VALUES);
    // The next seed must wait for the value, but a cycle would be short if it followed from it.
    seed = seed * 1664525 + 1013904223 + u32(value == u32.MAX_VALUE);
  }
  return seed;
}

/** The loop alone, to subtract from the others. */
export function repeatNothing(steps: i32): i32 {
  let result = 0;
  for (let i = 0; i < steps; i++) result = i32(nextKey(i, result));
  return result;
}

export function repeatRoot(steps: i32): i32 {
  let result = 0;
  for (let i = 0; i < steps; i++) result = rootPosition(nextKey(i, result));
  return result;
}

export function repeatPredict(steps: i32): i32 {
  let result = 0;
  for (let i = 0; i < steps; i++) result = predictBlock(rootPosition(nextKey(i, result)));
  return result;
}

/** Branches on these bits of a hash: with one bit half the guesses go wrong, and with none, none. */
export function repeatBranch(bits: u32, steps: i32): i32 {
  let result: u32 = 0;
  for (let i = 0; i < steps; i++) {
    result = (u32(nextKey(i, result) >> 8) + i) * 0x9e37_79b1 >> 16;
    if (result & bits) sink(i);
  }
  return result;
}

/** Does nothing, to show what a call from JavaScript takes. */
export function echo(key: f64): f64 {
  return key + f64(load<u32>(PAGED));
}

/** The node's address depends on the step before too, as it does on the way down a tree. */
export function repeatInner(node: usize, steps: i32): usize {
  let child: usize = 0;
  for (let i = 0; i < steps; i++) {
    child = childFor(node + child % NODE_BYTES, nextKey(i, i32(child / NODE_BYTES)));
  }
  return child;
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
    result = load<i32>(seek(block, nextKey(i, result)), BLOCK_VALUES);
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
