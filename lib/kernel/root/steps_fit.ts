// Fits a root of steps in one pass: `startStepsRoot`, `addStepsChild` for each, `finishStepsRoot`.
//
// Each child and each of its positions gets an equal share of the keys. A segment takes positions
// for as long as its 16 bits tell their keys apart, so a dense cluster begins one of its own.

import { LEAF_CAPACITY, WORK } from "../layout.ts";
import { bitLength, keyAt, setKeyAt, upperBound } from "../memory/keys.ts";
import { STEPS } from "./models.ts";
import { positionKeys } from "./prefetch.ts";
import {
  childPositions,
  CHILDREN,
  FIRST_POSITION,
  LAST_STEP,
  recordAddress,
  rootChildren,
  rootSegments,
  SEGMENT_STEPS,
  SEGMENTS,
  STEP_ENDS,
  STEP_FLIP,
  STEP_SHIFT,
} from "./root.ts";
import { indexKnots, startRoot } from "./root_fit.ts";

/**
 * For each step, the distance of the first key after it. A gap so stays with the keys before it. A
 * step inside a run has that run's distance instead, so that a floor goes to the run's last entry.
 */
const DISTANCES = WORK;

// The open segment.
let steps = 0;
/** A bit for each step that lies inside a run. */
let runSteps = 0;
let shift = 0;
/** With a larger shift, the keys on the two sides of some step would look alike. */
let coarsestShift = 0;
let lastKey: i64 = 0;
/** Where its last entry lies. */
let lastKeyEnds = 0;

function openRecord(): usize {
  return recordAddress(STEPS, rootSegments() - 1);
}

/** Adds the steps from the start of the last key's run to its end, as far as there is room. */
function stepOverRun(): void {
  const wanted = min<i32>(lastKeyEnds - load<i32>(openRecord(), FIRST_POSITION), SEGMENT_STEPS);
  for (; steps < wanted; steps++) {
    setKeyAt(DISTANCES, steps, lastKey - load<i64>(openRecord()));
    runSteps |= 1 << steps;
  }
}

function closeSegment(): void {
  const record = openRecord();
  stepOverRun();
  store<i32>(record, shift, STEP_SHIFT);
  for (let step = 0; step < SEGMENT_STEPS; step++) {
    const distance = u64(keyAt(DISTANCES, step)) >> shift;
    const last = runSteps & (1 << step) ? min<u64>(distance, LAST_STEP) : distance - 1;
    const end = step < steps ? last : u64(LAST_STEP);
    store<u16>(record + step * 2, u16(end ^ STEP_FLIP), STEP_ENDS);
  }
}

function openSegment(position: i32, firstKey: i64): void {
  store<i32>(SEGMENTS, rootSegments() + 1);
  store<i64>(openRecord(), firstKey);
  store<i32>(openRecord(), position, FIRST_POSITION);
  steps = 0;
  runSteps = 0;
  shift = 0;
  coarsestShift = 63;
}

/** Adds the steps that lead to a position, if the open segment can have them. */
function extendSegment(position: i32, firstKey: i64): bool {
  const start = load<i64>(openRecord());
  const distance = u64(firstKey - start);
  const wanted = position - load<i32>(openRecord(), FIRST_POSITION);
  const needed = max<i32>(bitLength(distance) - 16, 0);
  const coarsest = min<i32>(coarsestShift, bitLength(distance ^ (lastKey - start)) - 1);
  if (wanted > SEGMENT_STEPS || needed > coarsest) return false;
  stepOverRun();
  while (steps < wanted) setKeyAt(DISTANCES, steps++, distance);
  shift = needed;
  coarsestShift = coarsest;
  return true;
}

function addPosition(position: i32, keys: usize, from: i32, to: i32): void {
  if (rootSegments() == 0) {
    openSegment(position, keyAt(keys, from));
  } else {
    if (keyAt(keys, from) == lastKey) lastKeyEnds = position;
    if (keyAt(keys, to - 1) == lastKey) return;
    const firstKey = keyAt(keys, upperBound(keys, from, to, lastKey));
    if (!extendSegment(position, firstKey)) {
      closeSegment();
      openSegment(position, firstKey);
    }
  }
  lastKey = keyAt(keys, to - 1);
  lastKeyEnds = position;
}

function gapBefore(keys: usize, index: i32): u64 {
  return keyAt(keys, index) - keyAt(keys, index - 1);
}

/** Moves a cut to the widest gap in [low, high], which a coarse step can still resolve. */
function widestGap(keys: usize, cut: i32, low: i32, high: i32): i32 {
  for (let i = low; i <= high; i++) if (gapBefore(keys, i) > gapBefore(keys, cut)) cut = i;
  return cut;
}

/** Equal keys stay together, so a cut inside a run goes to its nearer end that a leaf allows. */
function childEnd(keys: usize, available: i32, size: i32): i32 {
  if (available <= size) return available;
  const capacity = load<i32>(LEAF_CAPACITY);
  const leeway = min<i32>(min<i32>(capacity - size, size - 1), 1);
  const cut = widestGap(keys, size, size - leeway, min<i32>(size + leeway, available - 1));
  if (gapBefore(keys, cut) > 0) return cut;
  const key = keyAt(keys, cut);
  const after = upperBound(keys, cut, available, key);
  if (keyAt(keys, 0) == key) return after;
  const before = upperBound(keys, 0, cut, key - 1);
  return after <= capacity && after - size <= size - before ? after : before;
}

/** Equal shares of the child, or else of the whole external array, whose `due` keys end this child. */
function evenCut(from: i32, end: i32, positionsLeft: i32, due: i32): i32 {
  if (positionKeys() == 0 || positionsLeft == 1) {
    return from + (end - from + positionsLeft - 1) / positionsLeft;
  }
  return min<i32>(max<i32>(due - (positionsLeft - 1) * i32(positionKeys()), from), end);
}

function positionEnd(keys: usize, from: i32, end: i32, positionsLeft: i32, due: i32): i32 {
  const cut = evenCut(from, end, positionsLeft, due);
  // A run that begins a block is slower to find, so a cut inside one stays there, or moves into one.
  if (cut == from || cut == end || gapBefore(keys, cut) == 0) return cut;
  if (cut > from + 1 && gapBefore(keys, cut - 1) == 0) return cut - 1;
  const most = (load<i32>(LEAF_CAPACITY) - 1) / i32(childPositions()) + 1;
  const low = max<i32>(max<i32>(cut - 1, from + 1), end - (positionsLeft - 1) * most);
  return widestGap(keys, cut, low, min<i32>(min<i32>(cut + 1, from + most), end - 1));
}

export function startStepsRoot(positionsOfChild: i32): void {
  startRoot(STEPS, positionsOfChild);
}

/**
 * Gives the next child about `size` keys, at most a leaf's worth, and returns how many. There must
 * be more `available` than a leaf holds, unless they are the last. A longer run takes them all.
 */
export function addStepsChild(keys: usize, available: i32, size: i32): i32 {
  const end = childEnd(keys, available, size);
  const positions = i32(childPositions());
  for (let i = 0, from = 0; from < end; i++) {
    const to = positionEnd(keys, from, end, positions - i, size);
    if (to > from) addPosition(rootChildren() * positions + i, keys, from, to);
    from = to;
  }
  store<i32>(CHILDREN, rootChildren() + 1);
  return end;
}

export function finishStepsRoot(): void {
  closeSegment();
  indexKnots();
}
