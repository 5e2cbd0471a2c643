// What a guessed block proves without its leaf. `place` is what `seek` found there for `key`.

import { RUNS_CROSS_BLOCKS, SLOT_BYTES } from "../layout.ts";
import { BLOCK_ENTRIES, blockAddress, PADDING, rank } from "../memory/block.ts";
import { keyAt } from "../memory/keys.ts";
import { homeBlocks } from "../root/prefetch.ts";
import { childPositions } from "../root/root.ts";

/** Further than this, the way through the leaf is shorter. */
export const MOST_TRIES = 4;

/**
 * From here on, the first entry of a key in a position's block is its first of all. In the first slot
 * a run may have begun earlier, unless that is the first of its child.
 */
export function firstSurePlace(block: usize, position: u32): usize {
  return load<u32>(RUNS_CROSS_BLOCKS) ? block + usize(position % childPositions() != 0) : block;
}

/** 1 for a lookup that wants the end of a run, where that may lie in another block than its start. */
export function pastRun(isFloor: i32): u32 {
  return isFloor & load<u32>(RUNS_CROSS_BLOCKS);
}

/** Whether the key's first entry is there. */
export function provesPresent(sure: usize, place: usize, key: i64): bool {
  return load<i64>(place) == key && place >= sure && key != PADDING;
}

/** Whether the first entry at or above the key is there, right behind the last one below it. */
export function provesBound(block: usize, place: usize, key: i64): bool {
  return place > block && load<i64>(place) >= key && load<i64>(place) != PADDING;
}

export function holdsEntry(block: usize, slot: i32): bool {
  return slot < BLOCK_ENTRIES && keyAt(block, slot) != PADDING;
}

/** The entry before `sought` if `isFloor` is 1, and else the one at or after it. */
function nearestOf(block: usize, below: i32, isFloor: i32): usize {
  const place = block + below * SLOT_BYTES;
  if (isFloor) return place - SLOT_BYTES;
  const isInside = i32(below < BLOCK_ENTRIES) & i32(load<i64>(place) != PADDING);
  return select<usize>(place, block + BLOCK_BYTES, isInside);
}

/**
 * That entry's address, if a home block other than the last has a key below `sought` and the next
 * one begins with a key that is not. Else 0. No branch depends on which of the two has the entry.
 */
// @inline
export function nearestInHome(block: usize, sought: i64, isFloor: i32): usize {
  const next = load<i64>(block + BLOCK_BYTES);
  const below = rank(block, sought);
  if (below == 0) return 0;
  if (next < sought) return 0;
  if (next == PADDING) return 0;
  return nearestOf(block, below, isFloor);
}

/** Where to look when a guessed block has proved nothing: in itself, or in a neighbour. */
export function blockNearby(block: usize, sought: i64): usize {
  if (load<i64>(block) >= sought) return block - BLOCK_BYTES;
  return load<i64>(block + BLOCK_BYTES) < sought ? block + BLOCK_BYTES : block;
}

/** `nearestInHome` for any block, going on to its neighbours for as long as they point the way. */
export function nearestNearby(block: usize, sought: i64, isFloor: i32): usize {
  for (let tries = 0; tries < MOST_TRIES; tries++) {
    if (block <= blockAddress(0) || block >= blockAddress(homeBlocks())) return 0;
    const place = nearestInHome(block, sought, isFloor);
    const other = place ? block : blockNearby(block, sought);
    if (other == block) return place;
    block = other;
  }
  return 0;
}
