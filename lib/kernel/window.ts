// The entry window: keys at KEY_WINDOW, and their values at the same index of VALUE_WINDOW.

import { KEY_WINDOW, SLOT_BYTES, VALUE_WINDOW } from "./layout.ts";
import { keyAt } from "./keys.ts";
import { padFrom, setEntry, valueAt } from "./block.ts";

export function windowKey(index: i32): i64 {
  return load<i64>(index * SLOT_BYTES, KEY_WINDOW);
}

export function windowValue(index: i32): i64 {
  return load<i64>(index * SLOT_BYTES, VALUE_WINDOW);
}

export function setWindowEntry(index: i32, key: i64, value: i64): void {
  store<i64>(index * SLOT_BYTES, key, KEY_WINDOW);
  store<i64>(index * SLOT_BYTES, value, VALUE_WINDOW);
}

/** Makes `count` entries of the window, from `from` on, the whole content of a block. */
export function writeBlock(block: usize, from: i32, count: i32): void {
  for (let i = 0; i < count; i++) setEntry(block, i, windowKey(from + i), windowValue(from + i));
  padFrom(block, count);
}

/** Copies slots [from, to) of a block into the window at `at`. */
export function readBlock(block: usize, from: i32, to: i32, at: i32): void {
  for (; from < to; from++, at++) setWindowEntry(at, keyAt(block, from), valueAt(block, from));
}
