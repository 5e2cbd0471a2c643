// Single lookups. They answer with the slot (address / 8) of the key's first value, or ABSENT.

import { CF_LEAF, NODE_BYTES, RUNS_CROSS_BLOCKS, SLOT_BYTES } from "./layout.ts";
import {
  BLOCK_ENTRIES,
  BLOCK_VALUES,
  blockAddress,
  PADDING,
  rank,
  touchHalf,
  valueAddress,
} from "./block.ts";
import { blockCount, leafBlock, routeLeaf } from "./cf_leaf.ts";
import { predictExternal } from "./external_leaf.ts";
import { childFor, descend } from "./inner.ts";
import { keyAt, ordinalOfF64, ordinalOfU64 } from "./keys.ts";
import { need, sink } from "./line.ts";
import { isInner, nodeAddress, typeOf } from "./node.ts";
import { predictBlock, prefetchEnabled } from "./prefetch.ts";
import { childAt, rootPosition, routeRoot } from "./root.ts";
import { runBlock, runKey } from "./run_leaf.ts";

export const ABSENT = -1;

/**
 * Whether a block that the model guessed holds the first entry of `key` at `slot`. Its leaf has not
 * been read, so padding and a run that may have begun in an earlier block prove nothing.
 */
export function provesPresent(block: usize, slot: i32, key: i64): bool {
  return bool(
    i32(keyAt(block, slot) == key) & i32(key != PADDING) & i32(slot < BLOCK_ENTRIES) &
      i32(slot >= load<i32>(RUNS_CROSS_BLOCKS)),
  );
}

/** Whether the key falls strictly between two neighbours in a guessed block. */
export function provesAbsent(block: usize, slot: i32, key: i64): bool {
  const next = keyAt(block, slot);
  return bool(
    i32(u32(slot - 1) < u32(BLOCK_ENTRIES - 1)) & i32(next != key) & i32(next != PADDING),
  );
}

function valueSlot(block: usize, slot: i32): i32 {
  return i32(valueAddress(block, slot) / SLOT_BYTES);
}

function findBelow(node: usize, key: i64): i32 {
  if (typeOf(node) != CF_LEAF) {
    node = descend(node, key);
    if (typeOf(node) != CF_LEAF) {
      return runKey(node) == key ? valueSlot(runBlock(node, 0), 0) : ABSENT;
    }
  }
  const index = routeLeaf(node, key);
  const block = leafBlock(node, index);
  sink(touchHalf(block + BLOCK_VALUES));
  const slot = rank(block, key);
  const found = i32(keyAt(block, slot) == key) & i32(slot < blockCount(node, index));
  return found ? valueSlot(block, slot) : ABSENT;
}

export function find(key: i64): i32 {
  const position = rootPosition(key);
  if (prefetchEnabled()) {
    const block = blockAddress(predictBlock(position));
    sink(touchHalf(block + BLOCK_VALUES));
    const slot = rank(block, key);
    if (provesPresent(block, slot, key)) return valueSlot(block, slot);
    if (provesAbsent(block, slot, key)) return ABSENT;
  }
  return findBelow(nodeAddress(childAt(position)), key);
}

export function findU64(key: i64): i32 {
  return find(ordinalOfU64(key));
}

export function findF64(key: f64): i32 {
  return find(ordinalOfF64(key));
}

/** A u32 is its own ordinal, and whole numbers outside the type are simply not there. */
export function findU32(key: f64): i32 {
  const whole = i64(key);
  return f64(whole) == key ? find(whole) : ABSENT;
}

/** Writes to RESULT where in the external array to search for a key. */
export function locate(key: i64): void {
  let node = nodeAddress(routeRoot(key));
  for (need(node, NODE_BYTES); isInner(node); need(node, NODE_BYTES)) node = childFor(node, key);
  predictExternal(node, key);
}
