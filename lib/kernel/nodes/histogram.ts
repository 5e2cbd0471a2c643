// The histogram node: 224 equal buckets, each of which may begin a new child.
//
//    8  i64       the key at the start of bucket 0
//   16  f32       buckets per unit of distance
//   20  u16 × 14  a bit for each bucket: set where a child begins
//   48  u8 × 14   the child in force before each group of 16 buckets

import { HISTOGRAM } from "../layout.ts";
import { distance, floorWithin, keyAt } from "../memory/keys.ts";
import { setWidth, startNode } from "../memory/node.ts";

const ORIGIN = 8;
const SCALE = 16;
const MASKS = 20;
const BASES = 48;

const GROUPS = 14;
const BUCKETS = GROUPS * 16;

function bucketOf(node: usize, key: i64): i32 {
  return floorWithin(distance(key, load<i64>(node, ORIGIN)) * load<f32>(node, SCALE), BUCKETS - 1);
}

/** Begins a child at the bucket of each quantile. Quantiles that share a bucket share a child. */
export function fitHistogram(node: usize, keys: usize, count: i32, children: i32): void {
  const origin = keyAt(keys, 0);
  startNode(node, HISTOGRAM, 0, 0);
  store<i64>(node, origin, ORIGIN);
  store<f32>(node, f32(BUCKETS / (distance(keyAt(keys, count - 1), origin) + 1)), SCALE);
  for (let child = 1; child < children; child++) {
    const bucket = max<i32>(bucketOf(node, keyAt(keys, child * count / children)), 1);
    const mask = node + MASKS + (bucket >> 4) * 2;
    store<u16>(mask, i32(load<u16>(mask)) | (1 << (bucket & 15)));
  }
  let base = 0;
  for (let group = 0; group < GROUPS; group++) {
    store<u8>(node + group, base, BASES);
    base += popcnt<i32>(load<u16>(node + group * 2, MASKS));
  }
  setWidth(node, base + 1);
}

export function routeHistogram(node: usize, key: i64): i32 {
  const bucket = bucketOf(node, key);
  const group = bucket >> 4;
  const upToBucket = (2 << (bucket & 15)) - 1;
  const begun = popcnt<i32>(i32(load<u16>(node + group * 2, MASKS)) & upToBucket);
  return i32(load<u8>(node + group, BASES)) + begun;
}
