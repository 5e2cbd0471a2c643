// The linear regression node. External leaves hold the same line.
//
//    8  i64  origin: the smallest key it was fitted to
//   16  f64  slope, never negative
//   24  f64  intercept

import { LR } from "../layout.ts";
import { distance, floorWithin, keyAt } from "../memory/keys.ts";
import { startNode, widthOf } from "../memory/node.ts";

const ORIGIN = 8;
const SLOPE = 16;
const INTERCEPT = 24;

/** Evenly spaced keys stand for the rest: more would not move a line through sorted keys. */
const FIT_SAMPLES = 32;

export function evaluateLine(node: usize, key: i64): f64 {
  const x = distance(key, load<i64>(node, ORIGIN));
  return x * load<f64>(node, SLOPE) + load<f64>(node, INTERCEPT);
}

/** Fits, by least squares, the line that spreads `count` sorted keys over [0, outputs). */
export function fitLine(node: usize, keys: usize, count: i32, outputs: i32): void {
  const origin = keyAt(keys, 0);
  const samples = min<i32>(count, FIT_SAMPLES);
  const stride = f64(count - 1) / f64(max<i32>(samples - 1, 1));
  const outputsPerKey = f64(outputs) / f64(count);
  let sumX: f64 = 0;
  let sumY: f64 = 0;
  let sumXX: f64 = 0;
  let sumXY: f64 = 0;
  for (let i = 0; i < samples; i++) {
    const index = i32(f64(i) * stride + 0.5);
    const x = distance(keyAt(keys, index), origin);
    const y = (f64(index) + 0.5) * outputsPerKey;
    sumX += x;
    sumY += y;
    sumXX += x * x;
    sumXY += x * y;
  }
  const n = f64(samples);
  const variance = n * sumXX - sumX * sumX;
  const slope = variance > 0 ? max<f64>((n * sumXY - sumX * sumY) / variance, 0) : 0;
  store<i64>(node, origin, ORIGIN);
  store<f64>(node, slope, SLOPE);
  store<f64>(node, (sumY - slope * sumX) / n, INTERCEPT);
}

export function fitLr(node: usize, keys: usize, count: i32, children: i32): void {
  startNode(node, LR, children, 0);
  fitLine(node, keys, count, children);
}

export function routeLr(node: usize, key: i64): i32 {
  return floorWithin(evaluateLine(node, key), widthOf(node) - 1);
}
