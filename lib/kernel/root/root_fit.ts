// Fits the root, whose byte table is in root.ts: first `setRootAxis`, then one of the models.

import { LINE_BYTES, ROOT_TABLES, SLOT_BYTES } from "../layout.ts";
import { PADDING } from "../memory/block.ts";
import { bitLength, f64OfOrdinal, setKeyAt } from "../memory/keys.ts";
import { LINE, SLOPES, WIDTHS } from "./models.ts";
import {
  AXIS_START,
  BUCKETS,
  CHILD_POSITIONS,
  childPositions,
  CHILDREN,
  DOUBLINGS,
  doublingsFor,
  EDGE_FRACTION_BITS,
  END,
  KNOT_TO_RECORD,
  knotsOf,
  LARGEST_KEY,
  LAST_OFFSET,
  LIFT,
  liftedValue,
  MODEL,
  offsetOf,
  RATE,
  RATE_SHIFT_BITS,
  recordAddress,
  recordBytes,
  rootModel,
  rootSegments,
  SEGMENT_POSITIONS,
  SEGMENTS,
  SHIFT,
  shifted,
  SLOPE,
  USUAL_KNOTS,
} from "./root.ts";

const EXPONENT_BITS: i64 = 0x7ff0_0000_0000_0000;
const MAX_BUCKET_BITS = 16;
/** Shifted distances keep this many bits more than its positions need. */
const SLOPE_PRECISION_BITS = 16;

/**
 * Lays the axis over keys from `low` to `high`. With `byValue` it follows the value of f64 keys,
 * where that is finite; ordinals of doubles are closer to a logarithm.
 */
export function setRootAxis(low: i64, high: i64, byValue: bool): void {
  const range = f64OfOrdinal(high) - f64OfOrdinal(low);
  // The power of two above the range: the keys then lie from there to twice that.
  const binade = 2 * reinterpret<f64>(reinterpret<i64>(range) & EXPONENT_BITS);
  const lift = binade - f64OfOrdinal(low);
  const usesValue = byValue && binade > 0 && isFinite(2 * binade) && isFinite(lift) && lift != 0;
  store<f64>(LIFT, usesValue ? lift : 0);
  if (usesValue) {
    low = max<i64>(liftedValue(f64OfOrdinal(low)), 0);
    high = max<i64>(liftedValue(f64OfOrdinal(high)), low);
  }
  // Lookups on the axis need not tell the largest ordinal from padding.
  high = min<i64>(high, PADDING - 1);
  low = min<i64>(low, high);
  store<i64>(AXIS_START, low);
  store<i64>(LAST_OFFSET, high - low);
}

/** Has the offsets shifted to this many bits at most. Returns the last. */
function shiftOffsets(bits: i32): u64 {
  store<u8>(SHIFT, max<i32>(bitLength(load<u64>(LAST_OFFSET)) - bits, 0));
  return shifted(load<u64>(LAST_OFFSET));
}

function precisionFor(outputs: i32): i32 {
  return min<i32>(bitLength(outputs) + SLOPE_PRECISION_BITS, 32);
}

/** Rounding down keeps the last distance below `outputs`. */
function slopeOver(lastDistance: u64, outputs: u32): u64 {
  return (u64(outputs) << 32) / (lastDistance + 1);
}

function setLine(outputs: u32): void {
  store<u64>(SLOPE, slopeOver(shiftOffsets(precisionFor(outputs)), outputs));
}

export function startRoot(model: i32, positionsOfChild: i32): void {
  memory.fill(MODEL, 0, ROOT_TABLES - MODEL);
  store<u8>(MODEL, model);
  store<u8>(CHILD_POSITIONS, positionsOfChild);
}

function endAt(end: usize): void {
  for (; end % LINE_BYTES != 0; end += 4) store<u32>(end, 0);
  store<u32>(END, end);
}

export function fitLineRoot(children: i32, positionsOfChild: i32): void {
  startRoot(LINE, positionsOfChild);
  store<i32>(SEGMENTS, 1);
  store<i32>(CHILDREN, children);
  setLine(children * positionsOfChild);
  endAt(ROOT_TABLES);
}

/** The tables hold, for each edge, how many keys a line with one child a segment puts below it. */
export function fitWidthsRoot(segments: i32, children: i32, positionsOfChild: i32): void {
  startRoot(WIDTHS, positionsOfChild);
  store<i32>(SEGMENTS, segments);
  store<i32>(CHILDREN, children);
  setLine(segments);
  const keys = load<u32>(segments * 4, ROOT_TABLES);
  const last = (u64(children * positionsOfChild) << EDGE_FRACTION_BITS) - 1;
  for (let edge = 0; edge <= segments; edge++) {
    store<u32>(edge * 4, u32(last * load<u32>(edge * 4, ROOT_TABLES) / keys), ROOT_TABLES);
  }
  endAt(ROOT_TABLES + (segments + 1) * 4);
}

function firstKeyOf(segment: i32): i64 {
  return load<i64>(recordAddress(rootModel(), segment));
}

/** One or two for each segment. */
function bucketBits(segments: i32): i32 {
  return min<i32>(bitLength(segments) + 1, MAX_BUCKET_BITS);
}

/** The address that a root with this many segments cannot pass. */
export function rootLimit(model: i32, segments: i32): usize {
  if (model < SLOPES) return ROOT_TABLES + segments * 4 + 2 * LINE_BYTES;
  const knots = 3 * segments + USUAL_KNOTS;
  return recordAddress(model, segments) + (4 << bucketBits(segments)) + knots * SLOT_BYTES +
    2 * LINE_BYTES;
}

/** Writes the buckets and the knots behind the finished records. */
export function indexKnots(): void {
  const segments = rootSegments();
  const buckets = i32(shiftOffsets(bucketBits(segments))) + 1;
  const table = recordAddress(rootModel(), segments);
  endAt(table + buckets * 4);
  const knots = load<u32>(END);
  store<u32>(BUCKETS, table);
  store<u32>(KNOT_TO_RECORD, ROOT_TABLES - knots * (recordBytes(rootModel()) / SLOT_BYTES));

  let searched = 0;
  for (let bucket = 0, last = 0; bucket < buckets; bucket++) {
    const first = last;
    while (last + 1 < segments && i32(shifted(offsetOf(firstKeyOf(last + 1)))) <= bucket) last++;
    const doublings = min<i32>(bitLength((last - first) / USUAL_KNOTS), DOUBLINGS);
    store<u32>(table + bucket * 4, knots + first * SLOT_BYTES + doublings);
    searched = max<i32>(searched, first + knotsOf(doublings));
  }

  // No key is above the padding. The first knot is never read.
  for (let i = 0; i < searched; i++) {
    setKeyAt(knots, i, i < segments ? firstKeyOf(i) - 1 : i64.MAX_VALUE);
  }
  endAt(knots + searched * SLOT_BYTES);
}

export function setSlopeStart(segment: i32, key: i64): void {
  store<i64>(recordAddress(SLOPES, segment), key);
}

function dropEqualStarts(segments: i32): i32 {
  let kept = 1;
  for (let i = 1; i < segments; i++) {
    if (firstKeyOf(i) != firstKeyOf(kept - 1)) setSlopeStart(kept++, firstKeyOf(i));
  }
  return kept;
}

/** Follows `setSlopeStart` for each segment, and for one more with the largest key. */
export function fitSlopesRoot(wanted: i32, segmentChildren: i32, positionsOfChild: i32): void {
  startRoot(SLOPES, positionsOfChild);
  const largest = firstKeyOf(wanted);
  const segments = dropEqualStarts(wanted);
  const positions = segmentChildren * childPositions();
  store<i64>(LARGEST_KEY, largest);
  store<i32>(SEGMENTS, segments);
  store<i32>(CHILDREN, segments * segmentChildren);
  store<i32>(SEGMENT_POSITIONS, positions);

  const bits = precisionFor(positions);
  for (let segment = 0; segment < segments; segment++) {
    const lastKey = segment + 1 < segments ? firstKeyOf(segment + 1) - 1 : largest;
    const length = u64(lastKey - firstKeyOf(segment));
    const shift = max<i32>(bitLength(length) - bits, 0);
    const rate = (slopeOver(length >> shift, positions) << RATE_SHIFT_BITS) | shift;
    store<u64>(recordAddress(SLOPES, segment), rate, RATE);
  }
  indexKnots();
}

/** `doublingsFor` the mean segment. */
export function meanDoublings(): f64 {
  if (rootModel() < SLOPES) return 0;
  let doublings: f64 = 0;
  for (let i = 0; i < rootSegments(); i++) doublings += doublingsFor(firstKeyOf(i));
  return doublings / rootSegments();
}
