// Fits the root, whose byte table is in root.ts: `setRootAxis`, `startRoot`, `setRootKnot` for each
// segment but the first, then `finishRoot` or `finishEvenRoot`.

import { CELL_KNOTS, LINE_BYTES, MAX_LEAF_BLOCKS } from "../layout.ts";
import { f64OfOrdinal, keyAt } from "../memory/keys.ts";
import { startPrefetch } from "./prefetch.ts";
import {
  BUCKET_SHIFT,
  BUCKETS,
  coordinateOf,
  END,
  knotOf,
  KNOTS,
  LAST_COORDINATE,
  LR_SLOPE,
  MAX_COORDINATE,
  ORIGIN,
  ORIGIN_VALUE,
  rootEnd,
  rootSegments,
  SCALE,
  SEGMENT_CHILDREN,
  SEGMENTS,
  SHIFT,
  SIGN_FLIP,
  SLOPES,
  STEP_BYTES,
  STEP_STARTS,
  STEPS,
  stepScale,
  stepsOf,
} from "./root.ts";

const MAX_BUCKET_BITS = 16;
/** A bucket has at most this many cells for each knot. Where that is too few, knots are dropped. */
const MAX_CELLS_PER_KNOT = 32;

/**
 * Spreads the coordinates over keys from `low` to `high`. With `byValue` they follow the value of
 * f64 keys, where that is finite; ordinals of doubles are closer to a logarithm.
 */
export function setRootAxis(low: i64, high: i64, byValue: bool): void {
  const span = u64(high - low);
  const shift = max<i32>(32 - i32(clz<u64>(span)), 0);
  const scale = f64(MAX_COORDINATE) / (f64OfOrdinal(high) - f64OfOrdinal(low));
  const usesValue = byValue && isFinite(scale) && scale > 0;
  const last = u32(min<u64>(span >> shift, MAX_COORDINATE));
  store<i64>(ORIGIN, low);
  store<f64>(ORIGIN_VALUE, usesValue ? f64OfOrdinal(low) : 0);
  store<f64>(SCALE, usesValue ? scale : 0);
  store<u32>(SHIFT, shift);
  store<u32>(LAST_COORDINATE, usesValue ? MAX_COORDINATE : last);
}

/** About half as many buckets as segments: empty ones cost space, but no room in the cache. */
function bucketBits(segments: i32): i32 {
  return min<i32>(33 - clz<i32>(segments), MAX_BUCKET_BITS);
}

/** The address that the tables of this many segments cannot pass. */
export function rootLimit(segments: i32): usize {
  const words = (1 + STEP_BYTES / 4 + MAX_CELLS_PER_KNOT) * segments + (3 << bucketBits(segments));
  return KNOTS + words * 4 + 4 * LINE_BYTES;
}

function setKnot(segment: i32, coordinate: u32): void {
  store<i32>(segment * 4, coordinate ^ SIGN_FLIP, KNOTS);
}

export function startRoot(segments: i32, segmentChildren: i32): void {
  store<i32>(SEGMENTS, segments);
  store<i32>(SEGMENT_CHILDREN, segmentChildren);
  setKnot(0, 0);
}

export function setRootKnot(segment: i32, key: i64): void {
  setKnot(segment, coordinateOf(key));
}

/** Where the knots from `from` on leave the stretch of 2^shift coordinates that the first is in. */
function stretchEnd(from: i32, to: i32, shift: i32): i32 {
  const stretch = knotOf(from) >> shift;
  while (from < to && knotOf(from) >> shift == stretch) from++;
  return from;
}

/** The widest cells in which one comparison covers all of a bucket's knots, as far as is allowed. */
function cellShift(from: i32, to: i32, bucketShift: i32): i32 {
  let shift = bucketShift;
  for (let i = from; i + CELL_KNOTS < to; i++) {
    shift = min<i32>(shift, 31 - clz<u32>(knotOf(i) ^ knotOf(i + CELL_KNOTS)));
  }
  const mostBits = 31 - clz<i32>(max<i32>((to - from) * MAX_CELLS_PER_KNOT, 1));
  return max<i32>(shift, bucketShift - mostBits);
}

function dropEqualKnots(): void {
  let kept = 1;
  for (let i = 1; i < rootSegments(); i++) {
    if (knotOf(i) != knotOf(kept - 1)) setKnot(kept++, knotOf(i));
  }
  store<i32>(SEGMENTS, kept);
}

/** Writes the buckets and their cells, and thins the knots of crowded cells. Returns their end. */
function indexKnots(): usize {
  const knots = rootSegments();
  const last = load<u32>(LAST_COORDINATE);
  const bucketShift = max<i32>(32 - clz<u32>(last) - bucketBits(knots), 0);
  const buckets = i32(last >> bucketShift) + 1;
  const table = KNOTS + ((knots + CELL_KNOTS + 1) & ~1) * 4;
  store<i32>(BUCKET_SHIFT, bucketShift);
  store<u32>(BUCKETS, table);

  let cell: usize = table + buckets * 8;
  let next = 1;
  let kept = 1;
  for (let bucket = 0; bucket < buckets; bucket++) {
    const hasKnots = next < knots && i32(knotOf(next) >> bucketShift) == bucket;
    const end = hasKnots ? stretchEnd(next, knots, bucketShift) : next;
    const shift = cellShift(next, end, bucketShift);
    const firstCell = u32(bucket) << (bucketShift - shift);
    store<u32>(table + bucket * 8, cell - firstCell * 4);
    store<i32>(table + bucket * 8, shift, 4);
    for (let i: u32 = 0; i < u32(1) << (bucketShift - shift); i++, cell += 4) {
      store<i32>(cell, kept - 1);
      if (next == end || knotOf(next) >> shift != firstCell + i) continue;
      const count = stretchEnd(next, end, shift) - next;
      const keep = min<i32>(count, CELL_KNOTS);
      for (let k = 0; k < keep; k++) setKnot(kept++, knotOf(next + k * count / keep));
      next += count;
    }
  }
  store<i32>(SEGMENTS, kept);
  for (; KNOTS + kept * 4 < table; kept++) setKnot(kept, u32.MAX_VALUE);
  return cell;
}

/** Rounding down keeps a segment's last coordinate inside its own children. */
function slopeOf(segment: i32): u32 {
  const end = segment + 1 < rootSegments() ? knotOf(segment + 1) : load<u32>(LAST_COORDINATE) + 1;
  const slope = (u64(load<u32>(SEGMENT_CHILDREN)) << 32) / (end - knotOf(segment));
  return u32(min<u64>(slope, u32.MAX_VALUE));
}

function endAt(end: usize): void {
  for (; end % LINE_BYTES != 0; end += 4) store<u32>(end, 0);
  store<u32>(END, end);
}

export function finishRoot(): void {
  memory.fill(BUCKET_SHIFT, 0, KNOTS - BUCKET_SHIFT);
  dropEqualKnots();
  let end: usize = KNOTS;
  if (rootSegments() == 1) {
    store<u32>(LR_SLOPE, slopeOf(0));
  } else {
    end = indexKnots();
    store<u32>(SLOPES, end);
    const slopes = load<i32>(SEGMENT_CHILDREN) > 1 ? rootSegments() : 0;
    for (let segment = 0; segment < slopes; segment++, end += 4) store<u32>(end, slopeOf(segment));
  }
  endAt(end);
  startPrefetch();
}

/** Finishes a root of 2^bits equal widths instead, taking the keys' shares from between the knots. */
export function finishEvenRoot(bits: i32, children: i32): void {
  const knots = rootSegments();
  const last = load<u32>(LAST_COORDINATE);
  const shift = max<i32>(32 - clz<u32>(last) - bits, 0);
  const edges = i32(last >> shift) + 2;
  const table = KNOTS + knots * 4;
  for (let edge = 0, knot = 0; edge < edges; edge++) {
    const coordinate = u64(edge) << shift;
    while (knot + 1 < knots && knotOf(knot + 1) < coordinate) knot++;
    const start = knotOf(knot);
    const end = knot + 1 < knots ? knotOf(knot + 1) : last + 1;
    const part = min<f64>(f64(coordinate - start) / f64(max<u32>(end - start, 1)), 1);
    store<u32>(table + edge * 4, u32((f64(knot) + part) / f64(knots) * f64(u32.MAX_VALUE)));
  }
  memory.copy(KNOTS, table, edges * 4);
  memory.fill(BUCKET_SHIFT, 0, KNOTS - BUCKET_SHIFT);
  store<i32>(SEGMENTS, 1);
  store<i32>(SEGMENT_CHILDREN, children);
  store<i32>(LR_SLOPE, children);
  store<i32>(BUCKET_SHIFT, shift);
  store<u32>(BUCKETS, KNOTS);
  endAt(KNOTS + edges * 4);
  startPrefetch();
}

/** Adds steps to a finished root with one child for each segment. Then `fitSteps` for each. */
export function startSteps(): void {
  store<u32>(STEPS, rootEnd());
  memory.fill(rootEnd(), 0, rootSegments() * STEP_BYTES);
  endAt(stepsOf(rootSegments()));
}

/** Begins each step at a quantile of the segment's sorted keys. */
export function fitSteps(segment: i32, keys: usize, count: i32): void {
  store<u32>(stepsOf(segment), slopeOf(segment));
  for (let step = 1; step < MAX_LEAF_BLOCKS && count > 0; step++) {
    const start = stepScale(segment, coordinateOf(keyAt(keys, step * count / MAX_LEAF_BLOCKS)));
    store<i16>(stepsOf(segment) + (step - 1) * 2, start, STEP_STARTS);
  }
}

export function dropSteps(): void {
  endAt(load<u32>(STEPS));
  store<u32>(STEPS, 0);
}
