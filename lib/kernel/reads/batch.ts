// Batched lookups. A group of keys moves one step at a time, and the lines that it needs next are
// touched in a loop of their own, so that their cache misses overlap.

import { FOUND_FLAGS, KEY_WINDOW, SLOT_BYTES, VALUE_WINDOW, WORK } from "../layout.ts";
import { BLOCK_VALUES } from "../memory/block.ts";
import { bitsOfOrdinal } from "../memory/keys.ts";
import { scratchWord, setScratchByte, setScratchSlot, setScratchWord } from "../memory/scratch.ts";
import { guessExternal } from "../nodes/external_leaf.ts";
import { positionKeys, predictKeys, prefetchEnabled } from "../root/prefetch.ts";
import { descendToLeaves, searchLeaves } from "./batch_descent.ts";
import { findInGuesses, nearestInGuesses, routeGroup, tryNeighbours } from "./batch_guesses.ts";
import {
  CEILING,
  EXACT,
  FLOOR,
  GROUP_BYTES,
  keyOf,
  listAll,
  placeOf,
  POSITION,
} from "./batch_state.ts";
import { pastRun } from "./guess.ts";

/** Leaves each lookup at its entry. */
function searchGroup(from: usize, to: usize, way: i32): void {
  routeGroup(from, to, pastRun(i32(way == FLOOR)));
  if (!prefetchEnabled()) return searchLeaves(listAll(from, to), way);
  const pending = way == EXACT ? findInGuesses(from, to) : nearestInGuesses(from, to, way);
  searchLeaves(tryNeighbours(pending, way), way);
}

function writeValue(lookup: usize): void {
  const place = placeOf(lookup);
  setScratchSlot(VALUE_WINDOW + lookup, select<i64>(load<i64>(place + BLOCK_VALUES), 0, place));
  setScratchByte(FOUND_FLAGS + lookup / SLOT_BYTES, place != 0);
}

/** Looks up the window's keys. Writes values (0 if absent) beside them, and flags to FOUND_FLAGS. */
export function findMany(count: i32): void {
  const last = usize(count * SLOT_BYTES);
  for (let from: usize = 0; from < last; from += GROUP_BYTES) {
    const to = min<usize>(from + GROUP_BYTES, last);
    searchGroup(from, to, EXACT);
    for (let i = from; i < to; i += SLOT_BYTES) writeValue(i);
  }
}

/** The same for floors or ceilings. Their keys, decoded, take the place of the queries. */
export function nearestMany(count: i32, isFloor: bool, keyType: i32): void {
  const last = usize(count * SLOT_BYTES);
  for (let from: usize = 0; from < last; from += GROUP_BYTES) {
    const to = min<usize>(from + GROUP_BYTES, last);
    searchGroup(from, to, isFloor ? FLOOR : CEILING);
    for (let i = from; i < to; i += SLOT_BYTES) {
      const key = bitsOfOrdinal(load<i64>(placeOf(i)), keyType);
      setScratchSlot(KEY_WINDOW + i, select<i64>(key, 0, placeOf(i)));
      writeValue(i);
    }
  }
}

/** Writes to WORK, as a u32, the likely position in the external array of each of the window's keys. */
export function guessMany(count: i32): void {
  const last = usize(count * SLOT_BYTES);
  for (let from: usize = 0; from < last; from += GROUP_BYTES) {
    const to = min<usize>(from + GROUP_BYTES, last);
    routeGroup(from, to, 0);
    const isPredicted = positionKeys() > 0;
    if (!isPredicted) descendToLeaves(listAll(from, to));
    for (let i = from; i < to; i += SLOT_BYTES) {
      const guess = isPredicted
        ? i32(predictKeys(scratchWord(POSITION + i)))
        : guessExternal(placeOf(i), keyOf(i));
      setScratchWord(WORK + i / 2, guess);
    }
  }
}
