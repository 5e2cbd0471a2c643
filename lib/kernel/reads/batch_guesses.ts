// A batch's steps from the root to the home blocks.

import { SLOT_BYTES } from "../layout.ts";
import { blockAddress, seek, touchBlock } from "../memory/block.ts";
import { scratchWord, setScratchWord, sink } from "../memory/scratch.ts";
import { LINE, SLOPES, STEPS, WIDTHS } from "../root/models.ts";
import { homeBlocks, predictBlock } from "../root/prefetch.ts";
import {
  insideRecord,
  offsetOf,
  positionBy,
  positionIn,
  recordFor,
  rootModel,
} from "../root/root.ts";
import { EXACT, FLOOR, keyOf, PENDING, placeOf, POSITION, setPlace } from "./batch_state.ts";
import {
  firstSurePlace,
  nearestInHome,
  nearestNearby,
  provesBound,
  provesPresent,
} from "./guess.ts";

function setPosition(lookup: usize, position: u32): void {
  setScratchWord(POSITION + lookup, position);
  setPlace(lookup, blockAddress(predictBlock(position)));
}

// @inline
function routeGroupBy(model: i32, from: usize, to: usize, past: u32): void {
  if (model < SLOPES) {
    for (let i = from; i < to; i += SLOT_BYTES) {
      setPosition(i, positionBy(model, offsetOf(keyOf(i)), keyOf(i), 0));
    }
    return;
  }
  for (let i = from; i < to; i += SLOT_BYTES) {
    setPlace(i, recordFor(model, offsetOf(keyOf(i)), keyOf(i)));
  }
  let sum = 0;
  for (let i = from; i < to; i += SLOT_BYTES) sum += load<i32>(placeOf(i));
  sink(sum);
  for (let i = from; i < to; i += SLOT_BYTES) {
    const record = placeOf(i);
    const key = insideRecord(record, keyOf(i));
    setPosition(i, positionIn(model, record, key, 0));
    if (past) setPlace(i, blockAddress(predictBlock(positionIn(model, record, key, 1))));
  }
}

/** Leaves each lookup at its guessed block. */
export function routeGroup(from: usize, to: usize, past: u32): void {
  const model = rootModel();
  if (model == LINE) routeGroupBy(LINE, from, to, 0);
  else if (model == WIDTHS) routeGroupBy(WIDTHS, from, to, 0);
  else if (model == SLOPES) routeGroupBy(SLOPES, from, to, 0);
  else routeGroupBy(STEPS, from, to, past);
}

/** Answers what the guessed blocks settle. */
export function findInGuesses(from: usize, to: usize): usize {
  let sum = 0;
  for (let i = from; i < to; i += SLOT_BYTES) sum += touchBlock(placeOf(i));
  sink(sum);
  let end: usize = PENDING;
  for (let i = from; i < to; i += SLOT_BYTES) {
    const key = keyOf(i);
    const block = placeOf(i);
    const place = seek(block, key);
    if (provesPresent(firstSurePlace(block, scratchWord(POSITION + i)), place, key)) {
      setPlace(i, place);
    } else if (provesBound(block, place, key)) {
      setPlace(i, 0);
    } else {
      setScratchWord(end, i);
      end += 4;
    }
  }
  return end;
}

export function nearestInGuesses(from: usize, to: usize, isFloor: i32): usize {
  let sum = 0;
  for (let i = from; i < to; i += SLOT_BYTES) {
    sum += touchBlock(placeOf(i)) + load<i32>(placeOf(i) + BLOCK_BYTES);
  }
  sink(sum);
  const lastHome = blockAddress(homeBlocks());
  let end: usize = PENDING;
  for (let i = from; i < to; i += SLOT_BYTES) {
    // Past the largest ordinal this wraps around, has no key below it, and so proves nothing.
    const sought = keyOf(i) + isFloor;
    const place: usize = placeOf(i) < lastHome ? nearestInHome(placeOf(i), sought, isFloor) : 0;
    if (place) {
      setPlace(i, place);
    } else {
      setScratchWord(end, i);
      end += 4;
    }
  }
  return end;
}

export function tryNeighbours(end: usize, way: i32): usize {
  const isFloor = i32(way == FLOOR);
  let sum = 0;
  for (let p: usize = PENDING; p < end; p += 4) {
    const i = scratchWord(p);
    const block = placeOf(i);
    const isBefore = load<i64>(block) >= keyOf(i) + isFloor;
    const first = select<usize>(block - BLOCK_BYTES, block, isBefore);
    setPlace(i, first);
    sum += touchBlock(
      select<usize>(first, min<usize>(block + BLOCK_BYTES, blockAddress(homeBlocks())), isBefore),
    );
  }
  sink(sum);
  let kept: usize = PENDING;
  for (let p: usize = PENDING; p < end; p += 4) {
    const i = scratchWord(p);
    const key = keyOf(i);
    const bound = nearestNearby(placeOf(i), key + isFloor, isFloor);
    setPlace(i, way == EXACT && load<i64>(bound) != key ? 0 : bound);
    setScratchWord(kept, i);
    kept += 4 * usize(bound == 0);
  }
  return kept;
}
