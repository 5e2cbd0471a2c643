// The root turns a key into a position. A child has a fixed number of positions: one, or one for
// each of its blocks where those are predicted. There are four models:
//
// - LINE: the LR root. The position grows evenly along the axis.
// - WIDTHS: for smooth keys. The line picks a segment, and a table has the position at each edge.
// - SLOPES: for keys that are smooth in stretches. Segments begin at knots, and each has a line.
// - STEPS: for any keys. Segments begin at knots, and each lists where its positions end.
//
// Each begins with the key's offset along the axis, which spans all keys but far outliers. Knots are
// whole ordinals, so they part clusters at any scale. The offset picks a bucket, which names the few
// knots to search.
//
//    0  i64  the axis' first ordinal
//    8  u64  the last offset
//   16  f64  if not 0, the axis follows the value of f64 keys, and this lifts them into one binade
//   24  u8   how far to shift an offset: to 32 bits for the line, or to its bucket
//   25  u8   the model
//   26  u8   positions of each child
//   28  u32  segments
//   32  u32  children
//   36  u32  address of the end
//   40  u64  the line's slope: positions or segments for each 2^32 shifted offsets. Or with knots:
//   40  u32  address of the buckets: u32 each, the address of a first knot + DOUBLINGS
//   44  u32  a record's address less its knot's, scaled to a record's size
//   48  u32  SLOPES: positions of each segment. STEPS: see prefetch.ts
//   52  u32  see prefetch.ts
//   56  i64  SLOPES: the largest key
//   64  WIDTHS: u32 for each edge, 32 × its position. SLOPES and STEPS: a record for each segment,
//       the buckets, and for each segment its knot, which is the ordinal just below it
//
// A record:
//
//    0  i64       the segment's first key
//    8  u64       SLOPES: 64 × the positions for each 2^32 shifted ordinals + that shift
//    8  u32       STEPS: its first position
//   12  u32       STEPS: how far to shift a distance from the first key
//   16  i16 × 24  STEPS: the last shifted distance of each position, top bit flipped

import { ROOT, ROOT_TABLES, SLOT_BYTES } from "../layout.ts";
import { isPaged, reachTable } from "../memory/frames.ts";
import { bitLength, f64OfOrdinal } from "../memory/keys.ts";
import { LINE, SLOPES, STEPS, WIDTHS } from "./models.ts";

export const AXIS_START = ROOT;
export const LAST_OFFSET = ROOT + 8;
export const LIFT = ROOT + 16;
export const SHIFT = ROOT + 24;
export const MODEL = ROOT + 25;
export const CHILD_POSITIONS = ROOT + 26;
export const SEGMENTS = ROOT + 28;
export const CHILDREN = ROOT + 32;
export const END = ROOT + 36;
export const SLOPE = ROOT + 40;
export const BUCKETS = ROOT + 40;
export const KNOT_TO_RECORD = ROOT + 44;
export const SEGMENT_POSITIONS = ROOT + 48;
export const POSITION_KEYS = ROOT + 48;
export const BEFORE_HOME = ROOT + 52;
export const LARGEST_KEY = ROOT + 56;

export const RATE = 8;
export const RATE_SHIFT_BITS = 6;
export const FIRST_POSITION = 8;
export const STEP_SHIFT = 12;
export const STEP_ENDS = 16;
export const SEGMENT_STEPS = 24;
export const LAST_STEP = 0xffff;
export const STEP_FLIP = 0x8000;

export const EDGE_FRACTION_BITS = 5;
/** Every search covers this many knots, in steps that need no branch. */
export const USUAL_KNOTS: u32 = 16;
/** Knots lie at multiples of 8, which leaves three bits to say how often to double that. All three set
 * mean enough for all segments. */
export const DOUBLINGS: u32 = 7;

export function rootModel(): i32 {
  return load<u8>(MODEL);
}

export function followsValue(): bool {
  return load<i64>(LIFT) != 0;
}

export function rootSegments(): i32 {
  return load<i32>(SEGMENTS);
}

export function rootChildren(): i32 {
  return load<i32>(CHILDREN);
}

export function childPositions(): u32 {
  return load<u8>(CHILD_POSITIONS);
}

export function rootEnd(): usize {
  return load<u32>(END);
}

/** The bits of doubles in one binade are as far apart as their values. Negative sums sort first. */
export function liftedValue(key: f64): i64 {
  return reinterpret<i64>(key + load<f64>(LIFT));
}

/** Only means something if `isOnAxis`. */
export function offsetOfPoint(point: i64): u64 {
  return point - load<i64>(AXIS_START);
}

export function isOnAxis(offset: u64): bool {
  return offset <= load<u64>(LAST_OFFSET);
}

/** The offset of any key: of the nearer end, for one that is off the axis. */
export function offsetOf(key: i64): u64 {
  const point = followsValue() ? liftedValue(f64OfOrdinal(key)) : key;
  return min<u64>(offsetOfPoint(max<i64>(point, load<i64>(AXIS_START))), load<u64>(LAST_OFFSET));
}

export function shifted(offset: u64): u64 {
  return offset >> load<u8>(SHIFT);
}

/** The line's output in the high 32 bits, and its fraction in the low 32. */
function lineAt(offset: u64): u64 {
  return shifted(offset) * load<u64>(SLOPE);
}

function edgesAddress(offset: u64): usize {
  return ROOT_TABLES + u32(lineAt(offset) >> 32) * 4;
}

function positionByWidths(offset: u64): u32 {
  const edges = load<u64>(edgesAddress(offset));
  const width = u32(edges >> 32) - u32(edges);
  const into = u32((u64(width) * u32(lineAt(offset))) >> 32);
  return (u32(edges) + into) >> EDGE_FRACTION_BITS;
}

export function recordBytes(model: i32): u32 {
  return model == STEPS ? 64 : 16;
}

export function recordAddress(model: i32, segment: u32): usize {
  return ROOT_TABLES + segment * recordBytes(model);
}

function bucketAddress(offset: u64): usize {
  return load<u32>(BUCKETS) + u32(shifted(offset)) * 4;
}

/** How many knots are searched from a bucket's first one on: a power of two. */
export function knotsOf(bucket: u32): u32 {
  const doublings = bucket & DOUBLINGS;
  return doublings < DOUBLINGS ? USUAL_KNOTS << doublings : 1 << bitLength(rootSegments());
}

/** How often the usual number of knots is doubled in the search for a key that has been routed. */
export function doublingsFor(key: i64): i32 {
  if (rootModel() < SLOPES) return 0;
  return max<i32>(bitLength(knotsOf(load<u32>(bucketAddress(offsetOf(key)))) / USUAL_KNOTS) - 1, 0);
}

function stepPast(knot: usize, knots: u32, key: i64): usize {
  const next = knot + knots * SLOT_BYTES;
  return select<usize>(next, knot, load<i64>(next) < key);
}

// @inline
export function recordFor(model: i32, offset: u64, key: i64): usize {
  let knot: usize = load<u32>(bucketAddress(offset));
  if (knot & DOUBLINGS) {
    let knots = knotsOf(u32(knot));
    knot &= ~DOUBLINGS;
    do knot = stepPast(knot, knots >>= 1, key); while (knots > USUAL_KNOTS);
  }
  knot = stepPast(stepPast(stepPast(stepPast(knot, 8, key), 4, key), 2, key), 1, key);
  return knot * (recordBytes(model) / SLOT_BYTES) + load<u32>(KNOT_TO_RECORD);
}

function positionBySlope(record: usize, key: i64): u32 {
  const rate = load<u64>(record, RATE);
  const distance = u64(min<i64>(key, load<i64>(LARGEST_KEY)) - load<i64>(record)) >> rate;
  const first = u32(record - ROOT_TABLES) / recordBytes(SLOPES) * load<u32>(SEGMENT_POSITIONS);
  return first + u32((distance * (rate >> RATE_SHIFT_BITS)) >> 32);
}

function positionBySteps(record: usize, key: i64, past: u32): u32 {
  const firstAndShift = load<u64>(record, FIRST_POSITION);
  const distance = (u64(key - load<i64>(record)) >> (firstAndShift >> 32)) + past;
  const probe = i16x8.splat(i16(min<u64>(distance, LAST_STEP) ^ STEP_FLIP));
  const ends = record + STEP_ENDS;
  const early = i8x16.narrow_i16x8_s(
    i16x8.gt_s(probe, v128.load(ends)),
    i16x8.gt_s(probe, v128.load(ends + 16)),
  );
  const late = i16x8.gt_s(probe, v128.load(ends + 32));
  const passed = popcnt<u32>(i8x16.bitmask(early)) + (popcnt<u32>(i8x16.bitmask(late)) >> 1);
  return u32(firstAndShift) + passed;
}

/** The key must not lie below the record's first. With `past` 1, steps give the end of its run. */
export function positionIn(model: i32, record: usize, key: i64, past: u32): u32 {
  return model == SLOPES ? positionBySlope(record, key) : positionBySteps(record, key, past);
}

/** Only the first segment can be asked for a key below its own. */
export function insideRecord(record: usize, key: i64): i64 {
  return max<i64>(key, load<i64>(record));
}

/** All routing by the root. Where `model` is a constant, only its own instructions are left. */
// @inline
export function positionBy(model: i32, offset: u64, key: i64, past: u32): u32 {
  if (model == LINE) return u32(lineAt(offset) >> 32);
  if (model == WIDTHS) return positionByWidths(offset);
  const record = recordFor(model, offset, key);
  return positionIn(model, record, insideRecord(record, key), past);
}

/** The same for a key on the axis. It is inside its record but for rounding, which only spoils a guess. */
// @inline
export function guessBy(model: i32, offset: u64, key: i64, past: u32): u32 {
  if (model == LINE || model == WIDTHS) return positionBy(model, offset, key, 0);
  return positionIn(model, recordFor(model, offset, key), key, past);
}

/** Asks for the parts of the tables that routing this key reads. */
function reachTables(model: i32, offset: u64, key: i64): void {
  if (model == WIDTHS) reachTable(edgesAddress(offset), 8);
  if (model < SLOPES) return;
  reachTable(bucketAddress(offset), 4);
  const bucket = load<u32>(bucketAddress(offset));
  reachTable(bucket & ~DOUBLINGS, knotsOf(bucket) * SLOT_BYTES);
  reachTable(recordFor(model, offset, key), recordBytes(model));
}

/** Never falls as the key grows. */
export function rootPosition(key: i64): u32 {
  const offset = offsetOf(key);
  if (isPaged()) reachTables(rootModel(), offset, key);
  return positionBy(rootModel(), offset, key, 0);
}

/** Where steps expect the last entry of a key. It may lie in a later child, so it is only a guess. */
export function lastPosition(key: i64): u32 {
  return positionBy(rootModel(), offsetOf(key), key, 1);
}

export function childAt(position: u32): i32 {
  return position / childPositions();
}

export function routeRoot(key: i64): i32 {
  return childAt(rootPosition(key));
}
