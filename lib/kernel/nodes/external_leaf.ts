// The external array leaf. It predicts a position in an array that lives outside this memory.
//
//    4  u32  the position of its first key
//    8  the line of lr.ts, from key to position
//   32  u32  keys
//   36  u32  half the error bound ε: the search tries this far from the prediction first

import { EXTERNAL_LEAF, RESULT, WORK } from "../layout.ts";
import { floorWithin, keyAt } from "../memory/keys.ts";
import { evaluateLine, fitLine } from "./lr.ts";
import { firstOf, startNode } from "../memory/node.ts";

const ENTRIES = 32;
const REACH = 36;

export function externalEntries(leaf: usize): i32 {
  return load<i32>(leaf, ENTRIES);
}

export function externalReach(leaf: usize): i32 {
  return load<i32>(leaf, REACH);
}

/** The steps of a binary search over this many keys. */
function searchSteps(keys: i32): i32 {
  return 32 - clz<i32>(keys);
}

/** A leaf that needs no model: it has no keys, or only equal ones. */
export function startExternal(leaf: usize, position: i32, count: i32): void {
  startNode(leaf, EXTERNAL_LEAF, 0, position);
  store<i32>(leaf, count, ENTRIES);
}

/**
 * Fits the line and picks the paper's ε: the one with the fewest steps on average, where a key
 * outside the bound also pays for a search of the whole leaf. Returns that average. `keys` holds
 * all `count` keys, or evenly spaced `samples` of them.
 */
export function fitExternal(
  leaf: usize,
  position: i32,
  keys: usize,
  samples: i32,
  count: i32,
): f64 {
  startExternal(leaf, position, count);
  fitLine(leaf, keys, samples, count);

  // Steps only change at powers of two, so count the errors by their bit length.
  const longest = searchSteps(count);
  for (let bits = 0; bits <= longest; bits++) store<i32>(bits * 4, 0, WORK);
  let first = 0;
  const stride = f64(count - 1) / f64(max<i32>(samples - 1, 1));
  for (let i = 0; i < samples; i++) {
    if (i > 0 && keyAt(keys, i) != keyAt(keys, i - 1)) first = i32(f64(i) * stride);
    const error = abs<i32>(floorWithin(evaluateLine(leaf, keyAt(keys, i)), count - 1) - first);
    const counter = WORK + searchSteps(error) * 4;
    store<i32>(counter, load<i32>(counter) + 1);
  }

  let outside = samples;
  let fewest = i32.MAX_VALUE;
  for (let bits = 0; bits <= longest; bits++) {
    outside -= load<i32>(bits * 4, WORK);
    const steps = samples * min<i32>(bits + 1, longest) + outside * longest;
    if (steps < fewest) {
      fewest = steps;
      store<i32>(leaf, (1 << bits) - 1, REACH);
    }
  }
  return f64(fewest) / f64(samples);
}

/** Writes four positions to `out`: the leaf's start, the likely start and end, the leaf's end. */
export function predictExternal(leaf: usize, key: i64, out: usize = RESULT): void {
  const start = firstOf(leaf);
  const count = externalEntries(leaf);
  const guess = floorWithin(evaluateLine(leaf, key), max<i32>(count - 1, 0));
  store<i32>(out, start);
  store<i32>(out, start + max<i32>(guess - externalReach(leaf), 0), 4);
  store<i32>(out, start + min<i32>(guess + externalReach(leaf) + 1, count), 8);
  store<i32>(out, start + count, 12);
}
