// Inside the kernel every key is an ordinal: an i64 that sorts as the key does.

import { F64, SLOT_BYTES, U32, U64 } from "../layout.ts";
import { scratchSlot } from "./scratch.ts";

/** Adding this to a whole number below it leaves that number in the low bits. */
const WHOLE_BIAS: f64 = 4503599627370496;

export function ordinalOfU32(key: f64): i64 {
  return i64(u32(reinterpret<i64>(key + WHOLE_BIAS)));
}

export function ordinalOfU64(bits: i64): i64 {
  return bits ^ i64.MIN_VALUE;
}

/** Negative doubles sort backwards as integers, so flip all their bits but the sign. Self-inverse. */
function flipNegative(bits: i64): i64 {
  return bits ^ ((bits >> 63) >>> 1);
}

export function ordinalOfF64(key: f64): i64 {
  return flipNegative(reinterpret<i64>(key + 0.0)); // −0 + 0 is 0
}

export function f64OfOrdinal(key: i64): f64 {
  return reinterpret<f64>(flipNegative(key));
}

function ordinalOfBits(bits: i64, type: i32): i64 {
  if (type == U64) return ordinalOfU64(bits);
  if (type == F64) return ordinalOfF64(reinterpret<f64>(bits));
  return bits;
}

/** The ordinal of a key that JavaScript passes as two words, to spare it a bigint. */
export function ordinalOfWords(low: u32, high: u32, type: i32): i64 {
  return ordinalOfBits((i64(high) << 32) | i64(low), type);
}

/** The ordinal of the key whose bits are in an argument. */
export function ordinalAt(address: usize, type: i32): i64 {
  return ordinalOfBits(scratchSlot(address), type);
}

/** The bits of the key that has this ordinal. Like `ordinalOfBits`, which it undoes. */
export function bitsOfOrdinal(key: i64, type: i32): i64 {
  if (type == U64) return ordinalOfU64(key);
  return type == F64 ? flipNegative(key) : key;
}

export function bitLength(bits: u64): i32 {
  return 64 - i32(clz<u64>(bits));
}

export function keyAt(keys: usize, index: i32): i64 {
  return load<i64>(keys + index * SLOT_BYTES);
}

export function setKeyAt(keys: usize, index: i32, key: i64): void {
  store<i64>(keys + index * SLOT_BYTES, key);
}

/** How far `key` lies above `origin`, or 0. Subtracts as integers, so close large keys stay apart. */
export function distance(key: i64, origin: i64): f64 {
  return f64(u64(max<i64>(key, origin) - origin));
}

/** Rounds a model's output down into [0, last]. Any input is safe, and NaN gives 0. */
export function floorWithin(position: f64, last: u32): u32 {
  // The vector forms are one instruction each.
  const atLeastZero = f64x2.pmax(f64x2.splat(0), f64x2.splat(position));
  const inside = f64x2.floor(f64x2.pmin(atLeastZero, f64x2.splat(f64(last))));
  return i32x4.extract_lane(f64x2.add(inside, f64x2.splat(WHOLE_BIAS)), 0);
}

/** The first index in [from, to) whose key is above `key`, or `to`. */
export function upperBound(keys: usize, from: i32, to: i32, key: i64): i32 {
  while (from < to) {
    const middle = (from + to) >> 1;
    if (keyAt(keys, middle) <= key) from = middle + 1;
    else to = middle;
  }
  return from;
}

/** Spreads packed u32 over whole slots, in place. Other types fill their slots already. */
export function widen(slots: usize, count: i32, type: i32): void {
  if (type != U32) return;
  for (let i = count - 1; i >= 0; i--) setKeyAt(slots, i, i64(load<u32>(slots + i * 4)));
}

/** Undoes `widen`. */
export function narrow(slots: usize, count: i32, type: i32): void {
  if (type != U32) return;
  for (let i = 0; i < count; i++) store<u32>(slots + i * 4, u32(keyAt(slots, i)));
}

/** Turns a copied typed array into ordinals, in place. */
export function encode(keys: usize, count: i32, type: i32): void {
  widen(keys, count, type);
  if (type == U64) {
    for (let i = 0; i < count; i++) setKeyAt(keys, i, ordinalOfU64(keyAt(keys, i)));
  } else if (type == F64) {
    for (let i = 0; i < count; i++) {
      setKeyAt(keys, i, ordinalOfF64(reinterpret<f64>(keyAt(keys, i))));
    }
  }
}
