// The root: a piecewise linear model with any number of segments. With one it is the LR root.
//
// A key first becomes a 32-bit coordinate. A 16-way search over the segments' first coordinates
// (knots), one cache line a level, finds its segment. Every segment has the same number of children.
//
//    0  i64  the key at coordinate 0
//    8  f64  coordinates per unit of an f64 key's value, or 0 to count in ordinals
//   16  u32  how far to shift an ordinal distance
//   20  u32  the last coordinate
//   24  u32  search levels
//   28  u32  segments
//   32  u32  children of each segment
//   36  u32  offset of the slopes
//   40  u32 × 5  offset of each level's knots, top level first; the last level has them all
//   64  the knots, as i32 with the top bit flipped, then the slopes: children per 2^32 coordinates

import { LINE_BYTES, ROOT, ROOT_KNOTS_PER_LINE } from "./layout.ts";
import { f64OfOrdinal } from "./keys.ts";
import { countAtMost } from "./line.ts";

const ORIGIN = ROOT;
const SCALE = ROOT + 8;
const SHIFT = ROOT + 16;
const LAST_COORDINATE = ROOT + 20;
const LEVELS = ROOT + 24;
const SEGMENTS = ROOT + 28;
const SEGMENT_CHILDREN = ROOT + 32;
const SLOPES = ROOT + 36;
const LEVEL_OFFSETS = ROOT + 40;

/** One below the top, which pads the knots' lines. */
const MAX_COORDINATE: u32 = 0xffff_fffe;
const SIGN_FLIP: i32 = i32.MIN_VALUE;

export function rootLevels(): i32 {
  return load<i32>(LEVELS);
}

export function rootSegments(): i32 {
  return load<i32>(SEGMENTS);
}

export function rootChildren(): i32 {
  return rootSegments() * load<i32>(SEGMENT_CHILDREN);
}

function levelAddress(level: i32): usize {
  return ROOT + load<u32>(level * 4, LEVEL_OFFSETS);
}

function knotAddress(segment: i32): usize {
  return levelAddress(max<i32>(rootLevels() - 1, 0)) + segment * 4;
}

function knotOf(segment: i32): u32 {
  return load<i32>(knotAddress(segment)) ^ SIGN_FLIP;
}

export function coordinateOf(key: i64): u32 {
  const origin = load<i64>(ORIGIN);
  const scale = load<f64>(SCALE);
  const steps = scale != 0
    ? u64(max<i64>(i64((f64OfOrdinal(key) - f64OfOrdinal(origin)) * scale), 0))
    : u64(max<i64>(key, origin) - origin) >> load<u32>(SHIFT);
  return u32(min<u64>(steps, load<u32>(LAST_COORDINATE)));
}

/** The child for a key in the high 32 bits, and how far into that child it falls in the low 32. */
export function rootPosition(key: i64): u64 {
  const coordinate = coordinateOf(key);
  const levels = rootLevels();
  let segment = 0;
  let knots: usize = ROOT + LINE_BYTES;
  for (let level = 0; level < levels; level++) {
    knots = levelAddress(level);
    const atMost = countAtMost(knots + segment * LINE_BYTES, coordinate ^ SIGN_FLIP);
    segment = segment * ROOT_KNOTS_PER_LINE + atMost - 1;
  }
  const into = coordinate - u32(load<i32>(knots + segment * 4) ^ SIGN_FLIP);
  const slope = load<u32>(load<u32>(SLOPES) + segment * 4, ROOT);
  return (u64(segment * load<i32>(SEGMENT_CHILDREN)) << 32) + u64(into) * slope;
}

export function childAt(position: u64): i32 {
  return i32(position >> 32);
}

export function routeRoot(key: i64): i32 {
  return childAt(rootPosition(key));
}

/**
 * Spreads the coordinates over keys from `low` to `high`. With `byValue` they follow the value of
 * f64 keys, where that is finite; ordinals of doubles are closer to a logarithm.
 */
export function setRootAxis(low: i64, high: i64, byValue: bool): void {
  const span = u64(high - low);
  const shift = max<i32>(32 - i32(clz<u64>(span)), 0);
  const scale = f64(MAX_COORDINATE) / (f64OfOrdinal(high) - f64OfOrdinal(low));
  const usesValue = byValue && isFinite(scale) && scale > 0;
  store<i64>(ORIGIN, low);
  store<f64>(SCALE, usesValue ? scale : 0);
  store<u32>(SHIFT, shift);
  store<u32>(
    LAST_COORDINATE,
    usesValue ? MAX_COORDINATE : u32(min<u64>(span >> shift, MAX_COORDINATE)),
  );
}

function linesFor(words: i32): i32 {
  return (words + ROOT_KNOTS_PER_LINE - 1) / ROOT_KNOTS_PER_LINE;
}

/** The bytes from ROOT on that a root of this many segments takes. */
export function rootBytes(segments: i32): i32 {
  let lines = 1 + 2 * linesFor(segments);
  for (let knots = linesFor(segments); knots > 1; knots = linesFor(knots)) lines += linesFor(knots);
  return lines * LINE_BYTES;
}

/** Lays out the tables. Then `setRootKnot` for each segment but the first, then `finishRoot`. */
export function startRoot(segments: i32, segmentChildren: i32): void {
  let levels = 0;
  for (let knots = segments; knots > 1; knots = linesFor(knots)) levels++;
  store<i32>(LEVELS, levels);
  store<i32>(SEGMENTS, segments);
  store<i32>(SEGMENT_CHILDREN, segmentChildren);
  memory.fill(LEVEL_OFFSETS, 0, ROOT + LINE_BYTES - LEVEL_OFFSETS);

  let offset = LINE_BYTES;
  let knots = segments;
  for (let level = max<i32>(levels - 1, 0); level >= 0; level--) {
    store<u32>(level * 4, offset, LEVEL_OFFSETS);
    knots = linesFor(knots);
    offset += knots * LINE_BYTES;
  }
  store<u32>(SLOPES, offset);
  for (let at = LINE_BYTES; at < rootBytes(segments); at += 4) store<i32>(at, i32.MAX_VALUE, ROOT);
  store<i32>(knotAddress(0), SIGN_FLIP);
}

export function setRootKnot(segment: i32, key: i64): void {
  store<i32>(knotAddress(segment), coordinateOf(key) ^ SIGN_FLIP);
}

export function finishRoot(): void {
  const segments = rootSegments();
  const children = u64(load<u32>(SEGMENT_CHILDREN));
  for (let segment = 0; segment < segments; segment++) {
    const end = segment + 1 < segments ? knotOf(segment + 1) : load<u32>(LAST_COORDINATE) + 1;
    // Rounding down keeps a segment's last coordinate inside its own children.
    const slope = (children << 32) / max<u32>(end - knotOf(segment), 1);
    store<u32>(load<u32>(SLOPES) + segment * 4, u32(min<u64>(slope, u32.MAX_VALUE)), ROOT);
  }
  let knots = segments;
  for (let level = rootLevels() - 2; level >= 0; level--) {
    knots = linesFor(knots);
    for (let i = 0; i < knots; i++) {
      store<i32>(levelAddress(level) + i * 4, load<i32>(levelAddress(level + 1) + i * LINE_BYTES));
    }
  }
}
