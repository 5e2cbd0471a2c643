// Batched lookups. A group of keys moves one step at a time, and the lines that it needs next are
// touched in a loop of their own, so that their cache misses overlap.
//
// A lookup goes by its offset: 8 × its place in the window. Its state lies at that offset from the
// start of each array, and lists of offsets name the lookups that a step still has to serve.

import {
  CF_LEAF,
  FOUND_FLAGS,
  KEY_WINDOW,
  SLOT_BYTES,
  VALUE_WINDOW,
  WINDOW_BYTES,
  WORK,
} from "../layout.ts";
import {
  BLOCK_VALUES,
  blockAddress,
  PADDING,
  seek,
  touchBlock,
  touchHalf,
} from "../memory/block.ts";
import { bitsOfOrdinal } from "../memory/keys.ts";
import { sink } from "../memory/line.ts";
import { isInner, nodeAddress, typeOf } from "../memory/node.ts";
import { leafBlock, routeLeaf } from "../nodes/cf_leaf.ts";
import { guessExternal } from "../nodes/external_leaf.ts";
import { childFor } from "../nodes/inner.ts";
import { LINE, SLOPES, STEPS, WIDTHS } from "../root/models.ts";
import {
  homeBlocks,
  positionKeys,
  predictBlock,
  predictKeys,
  prefetchEnabled,
} from "../root/prefetch.ts";
import {
  childAt,
  insideRecord,
  offsetOf,
  positionBy,
  positionIn,
  recordFor,
  rootModel,
} from "../root/root.ts";
import { findUnder, nearestFrom } from "./descent.ts";
import { nearestInHome, nearestNearby, provesBound, provesPresent } from "./guess.ts";

const GROUP_BYTES = 256 * SLOT_BYTES;

// A lookup's state takes the place of its value until that is known: two u32.
const POSITION = VALUE_WINDOW;
/** What it reads next. In the end, the address of its entry, or 0 if there is none. */
const PLACE = VALUE_WINDOW + 4;

const PENDING = WORK + WINDOW_BYTES;
const INNER = PENDING + GROUP_BYTES;

/** What a batch looks for. The last two are also `isFloor`. */
const EXACT = -1;
const CEILING = 0;
const FLOOR = 1;

function keyOf(lookup: usize): i64 {
  return load<i64>(lookup, KEY_WINDOW);
}

function placeOf(lookup: usize): usize {
  return load<u32>(lookup, PLACE);
}

function setPlace(lookup: usize, place: usize): void {
  store<u32>(lookup, place, PLACE);
}

function childOf(lookup: usize): i32 {
  return childAt(load<u32>(lookup, POSITION));
}

function setPosition(lookup: usize, position: u32): void {
  store<u32>(lookup, position, POSITION);
  setPlace(lookup, blockAddress(predictBlock(position)));
}

// @inline
function routeGroupBy(model: i32, from: usize, to: usize): void {
  if (model < SLOPES) {
    for (let i = from; i < to; i += SLOT_BYTES) {
      setPosition(i, positionBy(model, offsetOf(keyOf(i)), keyOf(i), false));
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
    setPosition(i, positionIn(model, placeOf(i), insideRecord(placeOf(i), keyOf(i))));
  }
}

/** Leaves each lookup at its guessed block. */
function routeGroup(from: usize, to: usize): void {
  const model = rootModel();
  if (model == LINE) routeGroupBy(LINE, from, to);
  else if (model == WIDTHS) routeGroupBy(WIDTHS, from, to);
  else if (model == SLOPES) routeGroupBy(SLOPES, from, to);
  else routeGroupBy(STEPS, from, to);
}

/** Lists the whole group as pending. Like each step after it, returns the list's end. */
function listAll(from: usize, to: usize): usize {
  let end: usize = PENDING;
  for (let i = from; i < to; i += SLOT_BYTES, end += 4) store<u32>(end, i);
  return end;
}

/** Answers what the guessed blocks settle. */
function findInGuesses(from: usize, to: usize): usize {
  let sum = 0;
  for (let i = from; i < to; i += SLOT_BYTES) sum += touchBlock(placeOf(i));
  sink(sum);
  let end: usize = PENDING;
  for (let i = from; i < to; i += SLOT_BYTES) {
    const key = keyOf(i);
    const block = placeOf(i);
    const place = seek(block, key);
    if (provesPresent(block, place, key)) {
      setPlace(i, place);
    } else if (provesBound(block, place, key)) {
      setPlace(i, 0);
    } else {
      store<u32>(end, i);
      end += 4;
    }
  }
  return end;
}

function nearestInGuesses(from: usize, to: usize, isFloor: i32): usize {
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
      store<u32>(end, i);
      end += 4;
    }
  }
  return end;
}

function tryNeighbours(end: usize, way: i32): usize {
  const isFloor = i32(way == FLOOR);
  let sum = 0;
  for (let p: usize = PENDING; p < end; p += 4) {
    const i = load<u32>(p);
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
    const i = load<u32>(p);
    const key = keyOf(i);
    const bound = nearestNearby(placeOf(i), key + isFloor, isFloor);
    setPlace(i, way == EXACT && load<i64>(bound) != key ? 0 : bound);
    store<u32>(kept, i);
    kept += 4 * usize(bound == 0);
  }
  return kept;
}

/** Leaves each pending lookup at its leaf. */
function descendToLeaves(end: usize): void {
  for (let p: usize = PENDING; p < end; p += 4) {
    setPlace(load<u32>(p), nodeAddress(childOf(load<u32>(p))));
  }
  for (let list: usize = PENDING; end > list; list = INNER) {
    let inner: usize = INNER;
    let sum = 0;
    for (let p = list; p < end; p += 4) sum += typeOf(placeOf(load<u32>(p)));
    if (sum == CF_LEAF) return; // Its code is 0, so they all are.
    for (let p = list; p < end; p += 4) {
      const i = load<u32>(p);
      store<u32>(inner, i);
      inner += 4 * usize(isInner(placeOf(i)));
    }
    for (let p: usize = INNER; p < inner; p += 4) {
      const i = load<u32>(p);
      setPlace(i, childFor(placeOf(i), keyOf(i)));
    }
    end = inner;
  }
}

/** The block that a key's leaf names, or the empty one for a run. */
function blockInLeaf(leaf: usize, key: i64): usize {
  return typeOf(leaf) == CF_LEAF ? leafBlock(leaf, routeLeaf(leaf, key)) : blockAddress(0);
}

/** The search of that block mostly settles it. If not, all of the path is in the cache by now. */
function searchBlock(lookup: usize, way: i32): usize {
  const key = keyOf(lookup);
  const block = placeOf(lookup);
  const sought = key + i32(way == FLOOR);
  const place = seek(block, sought);
  if (way != EXACT) {
    if (provesBound(block, place, sought)) return place - way * SLOT_BYTES;
    return nearestFrom(childOf(lookup), key, way == FLOOR);
  }
  if (key == PADDING || block == blockAddress(0)) return findUnder(childOf(lookup), key);
  return select<usize>(place, 0, load<i64>(place) == key);
}

function searchLeaves(end: usize, way: i32): void {
  descendToLeaves(end);
  for (let p: usize = PENDING; p < end; p += 4) {
    const i = load<u32>(p);
    setPlace(i, blockInLeaf(placeOf(i), keyOf(i)));
  }
  let sum = 0;
  for (let p: usize = PENDING; p < end; p += 4) sum += touchBlock(placeOf(load<u32>(p)));
  sink(sum);
  for (let p: usize = PENDING; p < end; p += 4) {
    setPlace(load<u32>(p), searchBlock(load<u32>(p), way));
  }
}

/** Leaves each lookup at its entry. */
function searchGroup(from: usize, to: usize, way: i32): void {
  routeGroup(from, to);
  if (!prefetchEnabled()) return searchLeaves(listAll(from, to), way);
  const pending = way == EXACT ? findInGuesses(from, to) : nearestInGuesses(from, to, way);
  searchLeaves(tryNeighbours(pending, way), way);
}

function writeValue(lookup: usize): void {
  const place = placeOf(lookup);
  store<i64>(lookup, select<i64>(load<i64>(place + BLOCK_VALUES), 0, place), VALUE_WINDOW);
  store<u8>(lookup / SLOT_BYTES, place != 0, FOUND_FLAGS);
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
      store<i64>(i, select<i64>(key, 0, placeOf(i)), KEY_WINDOW);
      writeValue(i);
    }
  }
}

/** Writes to WORK, as a u32, the likely position in the external array of each of the window's keys. */
export function guessMany(count: i32): void {
  const last = usize(count * SLOT_BYTES);
  for (let from: usize = 0; from < last; from += GROUP_BYTES) {
    const to = min<usize>(from + GROUP_BYTES, last);
    routeGroup(from, to);
    const isPredicted = positionKeys() > 0;
    if (!isPredicted) descendToLeaves(listAll(from, to));
    for (let i = from; i < to; i += SLOT_BYTES) {
      const guess = isPredicted
        ? i32(predictKeys(load<u32>(i, POSITION)))
        : guessExternal(placeOf(i), keyOf(i));
      store<i32>(i / 2, guess, WORK);
    }
  }
}
