// The root. A key first becomes a 32-bit coordinate, which one of three models turns into a position:
//
// - A line: the LR root.
// - Segments of equal width, for smooth data. The top bits pick one, and a table has the share of
//   the keys below each. It counts here as one segment, bent by that table.
// - Segments of equal counts, for any data. The top bits pick a bucket, the next bits one of that
//   bucket's cells, and one vector comparison with the cell's knots (the first coordinates of
//   segments) finds the segment. Every segment has the same number of children.
//
//    0  i64  the key at coordinate 0
//    8  f64  that key's value, for f64 keys
//   16  f64  coordinates per unit of an f64 key's value, or 0 to count in ordinals
//   24  u32  how far to shift an ordinal distance
//   28  u32  the last coordinate
//   32  u32  segments
//   36  u32  children of each segment
//   40  u32  how far to shift a coordinate to get its bucket
//   44  u32  the slope of a single segment: children per 2^32 coordinates, or per all the keys
//   48  u32  address of the buckets: for each, u32 address of its coordinate 0's cell, u32 shift
//   52  u32  address of the slopes, which only segments of several children have
//   56  u32  address of the steps, or 0
//   60  u32  address of the end
//   64  the knots, as i32 with the top bit flipped; buckets; cells (u32 first segment); slopes.
//       For equal widths there are only buckets: u32 the keys below each, in 2^32ths of all.
//
// Where a segment has one child, steps may take the place of slopes. They say which seventh of the
// child's keys a coordinate falls in, however unevenly those lie, in a quarter of a leaf's bytes:
//
//    0  u32      the slope
//    4  i16 × 6  where each later seventh begins, in 2^16ths of the segment, top bit flipped

import { LINE_BYTES, MAX_LEAF_BLOCKS, ROOT } from "../layout.ts";
import { f64OfOrdinal, floorWithin } from "../memory/keys.ts";
import { countAtMost } from "../memory/line.ts";

export const ORIGIN = ROOT;
export const ORIGIN_VALUE = ROOT + 8;
export const SCALE = ROOT + 16;
export const SHIFT = ROOT + 24;
export const LAST_COORDINATE = ROOT + 28;
export const SEGMENTS = ROOT + 32;
export const SEGMENT_CHILDREN = ROOT + 36;
export const BUCKET_SHIFT = ROOT + 40;
export const LR_SLOPE = ROOT + 44;
export const BUCKETS = ROOT + 48;
export const SLOPES = ROOT + 52;
export const STEPS = ROOT + 56;
export const END = ROOT + 60;
export const KNOTS = ROOT + LINE_BYTES;

export const STEP_BYTES = 16;
export const STEP_STARTS = 4;
/** Where the two lanes of the slope fall in a mask of the steps' bytes. */
const STEP_LANES = 0xfff0;

/** One below the top, which pads the knots. */
export const MAX_COORDINATE: u32 = 0xffff_fffe;
export const SIGN_FLIP: i32 = i32.MIN_VALUE;

export function rootSegments(): i32 {
  return load<i32>(SEGMENTS);
}

export function rootChildren(): i32 {
  return rootSegments() * load<i32>(SEGMENT_CHILDREN);
}

export function rootEnd(): usize {
  return load<u32>(END);
}

export function knotOf(segment: i32): u32 {
  return load<i32>(segment * 4, KNOTS) ^ SIGN_FLIP;
}

export function followsValue(): bool {
  return load<i64>(SCALE) != 0;
}

export function coordinateOfValue(key: f64): u32 {
  return floorWithin((key - load<f64>(ORIGIN_VALUE)) * load<f64>(SCALE), MAX_COORDINATE);
}

export function coordinateOfOrdinal(key: i64): u32 {
  const origin = load<i64>(ORIGIN);
  const steps = u64(max<i64>(key, origin) - origin) >> load<u32>(SHIFT);
  return u32(min<u64>(steps, load<u32>(LAST_COORDINATE)));
}

export function coordinateOf(key: i64): u32 {
  return followsValue() ? coordinateOfValue(f64OfOrdinal(key)) : coordinateOfOrdinal(key);
}

/** The first segment that the coordinate's cell touches. */
export function cellSegment(coordinate: u32): i32 {
  const bucket = load<u64>(load<u32>(BUCKETS) + (coordinate >> load<u32>(BUCKET_SHIFT)) * 8);
  return load<i32>(u32(bucket) + (coordinate >> u32(bucket >> 32)) * 4);
}

export function segmentFrom(firstSegment: i32, coordinate: u32): i32 {
  return firstSegment + countAtMost(KNOTS + 4 + firstSegment * 4, coordinate ^ SIGN_FLIP);
}

export function hasSteps(): bool {
  return load<u32>(STEPS) != 0;
}

export function stepsOf(segment: i32): usize {
  return load<u32>(STEPS) + segment * STEP_BYTES;
}

/** How far into its segment a coordinate lies, on the scale of the steps. */
export function stepScale(segment: i32, coordinate: u32): i16 {
  return i16(((coordinate - knotOf(segment)) * load<u32>(stepsOf(segment)) ^ SIGN_FLIP) >> 16);
}

function stepFraction(segment: i32, coordinate: u32): u32 {
  const ahead = i16x8.gt_s(
    v128.load(stepsOf(segment)),
    i16x8.splat(stepScale(segment, coordinate)),
  );
  const halfStepsAhead = popcnt<u32>(i8x16.bitmask(ahead) & STEP_LANES);
  return (2 * MAX_LEAF_BLOCKS - 1 - halfStepsAhead) * (u32.MAX_VALUE / (2 * MAX_LEAF_BLOCKS));
}

export function positionIn(segment: i32, coordinate: u32): u64 {
  if (hasSteps()) return (u64(u32(segment)) << 32) | stepFraction(segment, coordinate);
  const children = load<i32>(SEGMENT_CHILDREN);
  if (children == 1) return u64(u32(segment)) << 32;
  const slope = load<u32>(load<u32>(SLOPES) + segment * 4);
  return (u64(u32(segment * children)) << 32) + u64(coordinate - knotOf(segment)) * slope;
}

/** How many segments of equal width there are, or 0 for the other models. */
export function evenSegments(): i32 {
  const isBent = rootSegments() == 1 && load<u32>(BUCKETS) != 0;
  return isBent ? i32(load<u32>(LAST_COORDINATE) >> load<u32>(BUCKET_SHIFT)) + 1 : 0;
}

function shareBelow(coordinate: u32): u32 {
  const shift = load<u32>(BUCKET_SHIFT);
  const bucket = coordinate >> shift;
  const ends = load<u64>(bucket * 4, KNOTS);
  const into = coordinate - (bucket << shift);
  return u32(ends) + u32((u64(u32(ends >> 32) - u32(ends)) * into) >> shift);
}

/** The child for a coordinate in the high 32 bits, and how far into it that falls in the low 32. */
export function positionAt(coordinate: u32): u64 {
  if (rootSegments() == 1) {
    if (load<u32>(BUCKETS) != 0) coordinate = shareBelow(coordinate);
    return u64(coordinate) * load<u32>(LR_SLOPE);
  }
  return positionIn(segmentFrom(cellSegment(coordinate), coordinate), coordinate);
}

export function rootPosition(key: i64): u64 {
  return positionAt(coordinateOf(key));
}

export function childAt(position: u64): i32 {
  return i32(position >> 32);
}

export function routeRoot(key: i64): i32 {
  return childAt(rootPosition(key));
}
