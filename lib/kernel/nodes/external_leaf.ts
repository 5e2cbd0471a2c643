// The external array leaf. It predicts a position in an array that lives outside this memory.
//
//    4  u32  the position of its first key
//    8  the line of lr.ts, from key to position
//   32  u32  keys
//   36  f32  the share of them that stray: they are not among the NEAR_KEYS around their guess

import { EXTERNAL_LEAF, RESULT } from "../layout.ts";
import { floorWithin, keyAt } from "../memory/keys.ts";
import { NEAR_KEYS } from "./limits.ts";
import { evaluateLine, fitLine } from "./lr.ts";
import { firstOf, startNode } from "../memory/node.ts";
import { setScratchWord } from "../memory/scratch.ts";

const ENTRIES = 32;
const STRAYS = 36;

export function externalEntries(leaf: usize): i32 {
  return load<i32>(leaf, ENTRIES);
}

export function externalStrays(leaf: usize): f32 {
  return load<f32>(leaf, STRAYS);
}

/** A leaf that needs no model: it has no keys, or only equal ones. */
export function startExternal(leaf: usize, position: i32, count: i32): void {
  startNode(leaf, EXTERNAL_LEAF, 0, position);
  store<i32>(leaf, count, ENTRIES);
}

/** Fits the line. `keys` holds all `count` keys, or evenly spaced `samples` of them. */
export function fitExternal(
  leaf: usize,
  position: i32,
  keys: usize,
  samples: i32,
  count: i32,
): void {
  startExternal(leaf, position, count);
  fitLine(leaf, keys, samples, count);
  const stride = f64(count - 1) / f64(max<i32>(samples - 1, 1));
  let strays = 0;
  let first = position;
  for (let i = 0; i < samples; i++) {
    if (i > 0 && keyAt(keys, i) != keyAt(keys, i - 1)) first = position + i32(f64(i) * stride);
    strays += i32(abs<i32>(guessExternal(leaf, keyAt(keys, i)) - first) >= NEAR_KEYS / 2);
  }
  store<f32>(leaf, f32(strays) / f32(samples), STRAYS);
}

/** The key's likely position. */
export function guessExternal(leaf: usize, key: i64): i32 {
  return firstOf(leaf) +
    floorWithin(evaluateLine(leaf, key), max<i32>(externalEntries(leaf) - 1, 0));
}

/** Writes four positions to RESULT: the leaf's start, the likely start and end, the leaf's end. */
export function predictExternal(leaf: usize, key: i64): void {
  const start = firstOf(leaf);
  const end = start + externalEntries(leaf);
  const guess = guessExternal(leaf, key);
  setScratchWord(RESULT, start);
  setScratchWord(RESULT + 4, max<i32>(guess - NEAR_KEYS / 2, start));
  setScratchWord(RESULT + 8, min<i32>(guess + NEAR_KEYS / 2, end));
  setScratchWord(RESULT + 12, end);
}
