// Batched lookups. A group of keys moves down one level at a time, and the lines that it needs next
// are touched in a loop of their own, so that their cache misses overlap.

import { CF_LEAF, FOUND_FLAGS, SLOT_BYTES, VALUE_WINDOW, WINDOW_BYTES, WORK } from "./layout.ts";
import { blockAddress, rank, touchHalf, valueAddress } from "./block.ts";
import { blockCount, leafBlock, routeLeaf } from "./cf_leaf.ts";
import { predictExternal } from "./external_leaf.ts";
import { childFor } from "./inner.ts";
import { keyAt } from "./keys.ts";
import { sink } from "./line.ts";
import { provesAbsent, provesPresent } from "./lookup.ts";
import { isInner, nodeAddress, typeOf } from "./node.ts";
import { predictBlock, prefetchEnabled } from "./prefetch.ts";
import { childAt, rootPosition } from "./root.ts";
import { runBlock, runKey } from "./run_leaf.ts";
import { windowKey } from "./window.ts";

const GROUP = 128;

// A u32 for each lookup of the group. The first half of WORK is left for `locateMany`'s answers.
const NODES = WORK + WINDOW_BYTES;
const BLOCKS = NODES + GROUP * 4;
const COUNTS = BLOCKS + GROUP * 4;
/** The address of the value, or 0 if the key is absent. */
const VALUES = COUNTS + GROUP * 4;
// Lists of lookups, by their number in the group.
const UNANSWERED = VALUES + GROUP * 4;
const DESCENDING = UNANSWERED + GROUP * 4;

function get(array: usize, index: i32): u32 {
  return load<u32>(array + index * 4);
}

function put(array: usize, index: i32, value: usize): void {
  store<u32>(array + index * 4, u32(value));
}

function routeGroup(base: i32, size: i32): void {
  for (let i = 0; i < size; i++) {
    const position = rootPosition(windowKey(base + i));
    put(NODES, i, nodeAddress(childAt(position)));
    put(BLOCKS, i, blockAddress(predictBlock(position)));
    put(UNANSWERED, i, i);
  }
}

function touchBlocks(pending: i32): void {
  let sum = 0;
  for (let p = 0; p < pending; p++) sum += touchHalf(get(BLOCKS, get(UNANSWERED, p)));
  sink(sum);
}

/** Answers what the predicted blocks settle. Returns how many lookups are left. */
function tryPredicted(base: i32, size: i32): i32 {
  touchBlocks(size);
  let pending = 0;
  for (let i = 0; i < size; i++) {
    const key = windowKey(base + i);
    const block = get(BLOCKS, i);
    const slot = rank(block, key);
    const present = provesPresent(block, slot, key);
    put(VALUES, i, select<usize>(valueAddress(block, slot), 0, present));
    put(UNANSWERED, pending, i);
    pending += 1 - (i32(present) | i32(provesAbsent(block, slot, key)));
  }
  return pending;
}

function descendToLeaves(base: i32, pending: i32): void {
  for (let list: usize = UNANSWERED; pending > 0; list = DESCENDING) {
    let inner = 0;
    for (let p = 0; p < pending; p++) {
      const i = get(list, p);
      put(COUNTS, p, isInner(get(NODES, i)));
    }
    for (let p = 0; p < pending; p++) {
      put(DESCENDING, inner, get(list, p));
      inner += get(COUNTS, p);
    }
    for (let p = 0; p < inner; p++) {
      const i = get(DESCENDING, p);
      put(NODES, i, childFor(get(NODES, i), windowKey(base + i)));
    }
    pending = inner;
  }
}

function searchLeaves(base: i32, pending: i32): void {
  for (let p = 0; p < pending; p++) {
    const i = get(UNANSWERED, p);
    const leaf = get(NODES, i);
    const key = windowKey(base + i);
    if (typeOf(leaf) == CF_LEAF) {
      const index = routeLeaf(leaf, key);
      put(BLOCKS, i, leafBlock(leaf, index));
      put(COUNTS, i, blockCount(leaf, index));
    } else {
      put(BLOCKS, i, runBlock(leaf, 0));
      put(COUNTS, i, runKey(leaf) == key);
    }
  }
  touchBlocks(pending);
  for (let p = 0; p < pending; p++) {
    const i = get(UNANSWERED, p);
    const key = windowKey(base + i);
    const block = get(BLOCKS, i);
    const slot = rank(block, key);
    const found = i32(keyAt(block, slot) == key) & i32(u32(slot) < get(COUNTS, i));
    put(VALUES, i, select<usize>(valueAddress(block, slot), 0, found));
  }
}

/** Looks up the window's keys. Writes values (0 if absent) beside them, and flags to FOUND_FLAGS. */
export function findMany(count: i32): void {
  for (let base = 0; base < count; base += GROUP) {
    const size = min<i32>(count - base, GROUP);
    routeGroup(base, size);
    const pending = prefetchEnabled() ? tryPredicted(base, size) : size;
    descendToLeaves(base, pending);
    searchLeaves(base, pending);
    for (let i = 0; i < size; i++) {
      const address = get(VALUES, i);
      store<i64>(
        (base + i) * SLOT_BYTES,
        select<i64>(load<i64>(address), 0, address),
        VALUE_WINDOW,
      );
      store<u8>(base + i, address != 0, FOUND_FLAGS);
    }
  }
}

/** Writes four positions to WORK for each of the window's keys, as `locate` does for one. */
export function locateMany(count: i32): void {
  for (let base = 0; base < count; base += GROUP) {
    const size = min<i32>(count - base, GROUP);
    routeGroup(base, size);
    descendToLeaves(base, size);
    for (let i = 0; i < size; i++) {
      predictExternal(get(NODES, i), windowKey(base + i), WORK + (base + i) * 16);
    }
  }
}
