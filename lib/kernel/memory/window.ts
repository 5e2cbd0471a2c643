// The entry window: keys at KEY_WINDOW, and their values at the same index of VALUE_WINDOW.

import { F64, KEY_WINDOW, SLOT_BYTES, U64, VALUE_WINDOW } from "../layout.ts";
import { BLOCK_VALUES, padFrom, PAIR_BYTES } from "./block.ts";
import { setScratchSlot } from "./scratch.ts";

export function windowKey(index: i32): i64 {
  return load<i64>(index * SLOT_BYTES, KEY_WINDOW);
}

export function windowValue(index: i32): i64 {
  return load<i64>(index * SLOT_BYTES, VALUE_WINDOW);
}

export function setWindowEntry(index: i32, key: i64, value: i64): void {
  setScratchSlot(KEY_WINDOW + index * SLOT_BYTES, key);
  setScratchSlot(VALUE_WINDOW + index * SLOT_BYTES, value);
}

/** Moves entries [from, to) up by one. */
export function shiftWindow(from: i32, to: i32): void {
  const start = from * SLOT_BYTES;
  const bytes = (to - from) * SLOT_BYTES;
  memory.copy(KEY_WINDOW + start + SLOT_BYTES, KEY_WINDOW + start, bytes);
  memory.copy(VALUE_WINDOW + start + SLOT_BYTES, VALUE_WINDOW + start, bytes);
}

/** Makes `count` entries of the window, from `from` on, the whole content of a block. */
export function writeBlock(block: usize, from: i32, count: i32): void {
  const source = from * SLOT_BYTES;
  for (let offset = 0; offset < count * SLOT_BYTES; offset += PAIR_BYTES) {
    v128.store(block + offset, v128.load(source + offset + KEY_WINDOW));
    v128.store(block + offset + BLOCK_VALUES, v128.load(source + offset + VALUE_WINDOW));
  }
  padFrom(block, count);
}

/** Copies a block's first `count` entries into the window at `at`. May spoil one slot after them. */
export function readBlock(block: usize, count: i32, at: i32): void {
  const target = at * SLOT_BYTES;
  for (let offset = 0; offset < count * SLOT_BYTES; offset += PAIR_BYTES) {
    v128.store(target + offset + KEY_WINDOW, v128.load(block + offset));
    v128.store(target + offset + VALUE_WINDOW, v128.load(block + offset + BLOCK_VALUES));
  }
}

/** Turns the first ordinals of the window, which are sorted, into keys. */
export function decode(count: i32, keyType: i32): void {
  // Negative doubles lie at one end. Other doubles are their own ordinals.
  const hasNegative = (windowKey(0) | windowKey(max<i32>(count - 1, 0))) < 0;
  if (keyType != U64 && !(keyType == F64 && hasNegative)) return;
  const flipped = i64x2.splat(keyType == U64 ? i64.MIN_VALUE : 0);
  const flippedIfNegative = i64x2.splat(keyType == F64 ? i64.MAX_VALUE : 0);
  for (let offset = 0, end = count * SLOT_BYTES; offset < end; offset += PAIR_BYTES) {
    const keys = v128.load(offset, KEY_WINDOW);
    const ifNegative = v128.and(i64x2.lt_s(keys, i64x2.splat(0)), flippedIfNegative);
    v128.store(offset, v128.xor(v128.xor(keys, ifNegative), flipped), KEY_WINDOW);
  }
}
