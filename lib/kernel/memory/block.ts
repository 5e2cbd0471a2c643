// A data block: BLOCK_BYTES, which each compiled kernel fixes (256 by default).
//
//   0                i64 × BLOCK_ENTRIES  keys, ascending; unused slots hold PADDING
//   BLOCK_BYTES / 2  i64 × BLOCK_ENTRIES  values
//
// PADDING only keeps the search branch-free. It is a legal key too: the leaf's counts tell which.

import { BLOCK_BASE, LINE_BYTES, SLOT_BYTES } from "../layout.ts";
import { keyAt } from "./keys.ts";
import { belowLanes } from "./line.ts";

export const BLOCK_VALUES: i32 = BLOCK_BYTES / 2;
export const BLOCK_ENTRIES: i32 = BLOCK_VALUES / SLOT_BYTES;
/** Two slots, which one vector instruction moves. */
export const PAIR_BYTES = 2 * SLOT_BYTES;
export const PADDING: i64 = i64.MAX_VALUE;
const BITS_PER_KEY: u32 = BLOCK_ENTRIES == 8 ? 2 : 1;

export function blockAddress(index: i32): usize {
  return load<u32>(BLOCK_BASE) + index * BLOCK_BYTES;
}

/** The block that an entry's key lies in. */
export function blockOf(place: usize): usize {
  return place - (place - load<u32>(BLOCK_BASE)) % BLOCK_BYTES;
}

/** A bit for each of the sixteen keys in two lines: set where it is below the probe. */
function belowBits(lines: usize, probe: v128): i32 {
  const lanes = i8x16.narrow_i16x8_s(
    belowLanes(lines, probe),
    belowLanes(lines + LINE_BYTES, probe),
  );
  return i8x16.bitmask(lanes);
}

/** A bit for each of the block's keys, or two if it has only eight: set where it is below `key`. */
function belowInBlock(block: usize, key: i64): u32 {
  const probe = i64x2.splat(key);
  if (BLOCK_ENTRIES == 8) return i8x16.bitmask(belowLanes(block, probe));
  if (BLOCK_ENTRIES == 16) return belowBits(block, probe);
  return belowBits(block, probe) | (belowBits(block + 2 * LINE_BYTES, probe) << 16);
}

/** How many of the block's keys are below `key`. */
export function rank(block: usize, key: i64): i32 {
  return popcnt<u32>(belowInBlock(block, key)) / BITS_PER_KEY;
}

/**
 * The address of the block's first key that is not below `key`, or else of its last slot. Vector
 * comparisons wait for memory in a queue of their own, so more lookups overlap than with scalar ones.
 */
export function seek(block: usize, key: i64): usize {
  const allButLast = u32.MAX_VALUE >> (32 - (BLOCK_ENTRIES - 1) * BITS_PER_KEY);
  return block + popcnt<u32>(belowInBlock(block, key) & allButLast) * (SLOT_BYTES / BITS_PER_KEY);
}

/** Loads from each line of a block's keys, or of its values. One load spans two lines. */
export function touchHalf(half: usize): i32 {
  if (BLOCK_ENTRIES == 8) return load<i32>(half);
  const first = load<i32>(half + LINE_BYTES - 2);
  return BLOCK_ENTRIES == 16 ? first : first + load<i32>(half + 3 * LINE_BYTES - 2);
}

export function touchBlock(block: usize): i32 {
  return touchHalf(block) + touchHalf(block + BLOCK_VALUES);
}

/** How many of the block's `count` keys are at most `key`. */
export function rankAfter(block: usize, count: i32, key: i64): i32 {
  return key == PADDING ? count : rank(block, key + 1);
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

/** Copies two entries. */
export function movePair(target: usize, source: usize): void {
  v128.store(target, v128.load(source));
  v128.store(target, v128.load(source, BLOCK_VALUES), BLOCK_VALUES);
}

/** Puts an entry at a slot of a block that has room. A pair that starts too early does no harm. */
// @inline
export function insertEntry(block: usize, count: i32, slot: i32, key: i64, value: i64): void {
  const place = block + slot * SLOT_BYTES;
  for (let last = block + (count - 1) * SLOT_BYTES; last >= place; last -= PAIR_BYTES) {
    movePair(last, last - SLOT_BYTES);
  }
  setEntry(block, slot, key, value);
}

/** Takes slots [from, to) out of a block that holds `count`. */
export function removeEntries(block: usize, count: i32, from: i32, to: i32): void {
  for (; to < count; from++, to++) setEntry(block, from, keyAt(block, to), valueAt(block, to));
  for (; from < count; from++) setEntry(block, from, PADDING, 0);
}
