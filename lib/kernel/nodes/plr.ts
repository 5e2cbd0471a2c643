// The piecewise linear node: three segments.
//
//    8  i64 × 3  each segment's first key
//   32  f32 × 3  slopes
//   44  f32 × 3  each segment's position at its first key
//   56  u16 × 3  the last child that each segment may reach; this keeps routing monotone

import { PLR } from "../layout.ts";
import { distance, floorWithin, keyAt, setKeyAt } from "../memory/keys.ts";
import { startNode } from "../memory/node.ts";

const KEYS = 8;
const SLOPES = 32;
const STARTS = 44;
const LAST_CHILDREN = 56;

const BREAK_SAMPLES = 32;

/** The sampled index in [from, to] that lies farthest from the chord, packed under that gap. */
function farthestFromChord(keys: usize, from: i32, to: i32): i64 {
  const origin = keyAt(keys, from);
  const slope = f64(to - from) / max<f64>(distance(keyAt(keys, to), origin), 1);
  const stride = max<i32>((to - from) / BREAK_SAMPLES, 1);
  let farthest = i64(from);
  for (let i = from; i <= to; i += stride) {
    const gap = abs<f64>(distance(keyAt(keys, i), origin) * slope - f64(i - from));
    farthest = max<i64>(farthest, (i64(gap) << 32) | i);
  }
  return farthest;
}

/** Children for each key, in the node being fitted. */
let scale: f64 = 0;

function setSegment(node: usize, segment: i32, keys: usize, from: i32, to: i32): void {
  const span = max<f64>(distance(keyAt(keys, to), keyAt(keys, from)), 1);
  setKeyAt(node + KEYS, segment, keyAt(keys, from));
  store<f32>(node + segment * 4, f32(f64(to - from) * scale / span), SLOPES);
  store<f32>(node + segment * 4, f32(f64(from) * scale), STARTS);
}

/** Breaks the keys twice, each time where they stray most from a straight line. */
export function fitPlr(node: usize, keys: usize, count: i32, children: i32): void {
  const last = count - 1;
  const one = i32(farthestFromChord(keys, 0, last));
  const other = i32(max<i64>(farthestFromChord(keys, 0, one), farthestFromChord(keys, one, last)));
  scale = f64(children) / f64(count);
  startNode(node, PLR, children, 0);
  setSegment(node, 0, keys, 0, min<i32>(one, other));
  setSegment(node, 1, keys, min<i32>(one, other), max<i32>(one, other));
  setSegment(node, 2, keys, max<i32>(one, other), last);
  store<u16>(node, floorWithin(load<f32>(node, STARTS + 4), children - 1), LAST_CHILDREN);
  store<u16>(node, floorWithin(load<f32>(node, STARTS + 8), children - 1), LAST_CHILDREN + 2);
  store<u16>(node, children - 1, LAST_CHILDREN + 4);
}

export function routePlr(node: usize, key: i64): i32 {
  const segment = i32(key >= keyAt(node + KEYS, 1)) + i32(key >= keyAt(node + KEYS, 2));
  const x = distance(key, keyAt(node + KEYS, segment));
  const slope = f64(load<f32>(node + segment * 4, SLOPES));
  const start = f64(load<f32>(node + segment * 4, STARTS));
  return floorWithin(x * slope + start, load<u16>(node + segment * 2, LAST_CHILDREN));
}
