// A data block: BLOCK_BYTES, which each compiled kernel fixes (256 by default).
//
//   0                i64 × BLOCK_ENTRIES  keys, ascending; unused slots hold PADDING
//   BLOCK_BYTES / 2  i64 × BLOCK_ENTRIES  values
//
// PADDING only keeps the search branch-free. It is a legal key too: the leaf's counts tell which.

import { BLOCK_BASE, LINE_BYTES, SLOT_BYTES } from "../layout.ts";
import { keyAt } from "./keys.ts";
import { belowMask } from "./line.ts";

export const BLOCK_VALUES: i32 = BLOCK_BYTES / 2;
export const BLOCK_ENTRIES: i32 = BLOCK_VALUES / SLOT_BYTES;
/** Two slots, which one vector instruction moves. */
export const PAIR_BYTES = 2 * SLOT_BYTES;
export const PADDING: i64 = i64.MAX_VALUE;

export function blockAddress(index: i32): usize {
  return load<u32>(BLOCK_BASE) + index * BLOCK_BYTES;
}

/** How many of the block's keys are below `key`. */
export function rank(block: usize, key: i64): i32 {
  let bits = popcnt<i32>(belowMask(block, key));
  if (BLOCK_ENTRIES > 8) bits += popcnt<i32>(belowMask(block + LINE_BYTES, key));
  if (BLOCK_ENTRIES > 16) {
    bits += popcnt<i32>(belowMask(block + 2 * LINE_BYTES, key));
    bits += popcnt<i32>(belowMask(block + 3 * LINE_BYTES, key));
  }
  return bits >> 1;
}

function stepPast(slot: usize, slots: i32, key: i64): usize {
  const next = slot + slots * SLOT_BYTES;
  return select<usize>(next, slot, load<i64>(next - SLOT_BYTES) < key);
}

/** The address of the block's first key that is not below `key`, or else of its last slot. */
export function seek(block: usize, key: i64): usize {
  if (BLOCK_ENTRIES > 16) block = stepPast(block, 16, key);
  if (BLOCK_ENTRIES > 8) block = stepPast(block, 8, key);
  return stepPast(stepPast(stepPast(block, 4, key), 2, key), 1, key);
}

export function touchBlock(block: usize): i32 {
  return touchHalf(block) + touchHalf(block + BLOCK_VALUES);
}

/** Loads a word from each line of the block but the one that `seek` begins with. */
export function touchRest(block: usize): i32 {
  const values = touchHalf(block + BLOCK_VALUES);
  if (BLOCK_ENTRIES > 16) return values + touchHalf(block);
  return BLOCK_ENTRIES > 8 ? values + load<i32>(block + LINE_BYTES) : values;
}

/** How many of the block's `count` keys are at most `key`. */
export function rankAfter(block: usize, count: i32, key: i64): i32 {
  return key == PADDING ? count : rank(block, key + 1);
}

/** Loads a word from each line of a block's keys, or of its values. */
export function touchHalf(half: usize): i32 {
  let sum = load<i32>(half);
  if (BLOCK_ENTRIES > 8) sum += load<i32>(half + LINE_BYTES);
  if (BLOCK_ENTRIES > 16) sum += load<i32>(half, 2 * LINE_BYTES) + load<i32>(half, 3 * LINE_BYTES);
  return sum;
}

function valueAddress(block: usize, slot: i32): usize {
  return block + BLOCK_VALUES + slot * SLOT_BYTES;
}

export function valueAt(block: usize, slot: i32): i64 {
  return load<i64>(valueAddress(block, slot));
}

export function setEntry(block: usize, slot: i32, key: i64, value: i64): void {
  store<i64>(block + slot * SLOT_BYTES, key);
  store<i64>(valueAddress(block, slot), value);
}

export function padFrom(block: usize, slot: i32): void {
  if (slot & 1) setEntry(block, slot++, PADDING, 0);
  for (let offset = slot * SLOT_BYTES; offset < BLOCK_VALUES; offset += PAIR_BYTES) {
    v128.store(block + offset, i64x2.splat(PADDING));
    v128.store(block + offset + BLOCK_VALUES, i64x2.splat(0));
  }
}

/** Puts an entry at `slot` of a block that holds `count` and has room. */
export function insertEntry(block: usize, count: i32, slot: i32, key: i64, value: i64): void {
  for (let i = count; i > slot; i--) setEntry(block, i, keyAt(block, i - 1), valueAt(block, i - 1));
  setEntry(block, slot, key, value);
}

/** Takes slots [from, to) out of a block that holds `count`. */
export function removeEntries(block: usize, count: i32, from: i32, to: i32): void {
  for (; to < count; from++, to++) setEntry(block, from, keyAt(block, to), valueAt(block, to));
  for (; from < count; from++) setEntry(block, from, PADDING, 0);
}
