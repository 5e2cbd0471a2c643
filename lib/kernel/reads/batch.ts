// Batched lookups. A group of keys moves down one level at a time, and the lines that it needs next
// are touched in a loop of their own, so that their cache misses overlap.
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
import { BLOCK_VALUES, blockAddress, PADDING, seek, touchBlock } from "../memory/block.ts";
import { leafBlock, routeLeaf } from "../nodes/cf_leaf.ts";
import { predictExternal } from "../nodes/external_leaf.ts";
import { childFor } from "../nodes/inner.ts";
import { sink } from "../memory/line.ts";
import { ABSENT, findBelow, provesAbsent, provesPresent } from "./lookup.ts";
import { isInner, nodeAddress, typeOf } from "../memory/node.ts";
import { predictBlock, prefetchEnabled } from "../root/prefetch.ts";
import {
  cellSegment,
  childAt,
  coordinateOf,
  hasSteps,
  positionAt,
  positionIn,
  rootSegments,
  segmentFrom,
  stepsOf,
} from "../root/root.ts";

const GROUP_BYTES = 256 * SLOT_BYTES;

/** A lookup's state takes the place of its value until that is known: two u32, or the position. */
const NODE = VALUE_WINDOW;
/** Its block, then the address of its value, or 0 if the key is absent. */
const PLACE = VALUE_WINDOW + 4;
// The first half of WORK is left for `locateMany`'s answers.
const PENDING = WORK + WINDOW_BYTES;
const INNER = PENDING + GROUP_BYTES;

function keyOf(lookup: usize): i64 {
  return load<i64>(lookup, KEY_WINDOW);
}

function setPosition(lookup: usize, position: u64): void {
  store<u32>(lookup, nodeAddress(childAt(position)), NODE);
  if (prefetchEnabled()) store<u32>(lookup, blockAddress(predictBlock(position)), PLACE);
}

function routeGroup(from: usize, to: usize): void {
  if (rootSegments() == 1) {
    for (let i = from; i < to; i += SLOT_BYTES) setPosition(i, positionAt(coordinateOf(keyOf(i))));
    return;
  }
  for (let i = from; i < to; i += SLOT_BYTES) {
    const coordinate = coordinateOf(keyOf(i));
    store<u32>(i, cellSegment(coordinate), NODE);
    store<u32>(i, coordinate, PLACE);
  }
  for (let i = from; i < to; i += SLOT_BYTES) {
    store<i32>(i, segmentFrom(load<i32>(i, NODE), load<u32>(i, PLACE)), NODE);
  }
  let sum = 0;
  if (hasSteps()) {
    for (let i = from; i < to; i += SLOT_BYTES) sum += load<i32>(stepsOf(load<i32>(i, NODE)));
  }
  sink(sum);
  for (let i = from; i < to; i += SLOT_BYTES) {
    setPosition(i, positionIn(load<i32>(i, NODE), load<u32>(i, PLACE)));
  }
}

/** Lists the whole group as pending. Returns the list's end. */
function listAll(from: usize, to: usize): usize {
  let end: usize = PENDING;
  for (let i = from; i < to; i += SLOT_BYTES, end += 4) store<u32>(end, i);
  return end;
}

/** Answers what the predicted blocks settle, and lists the rest. Returns the list's end. */
function tryPredicted(from: usize, to: usize): usize {
  let sum = 0;
  for (let i = from; i < to; i += SLOT_BYTES) sum += touchBlock(load<u32>(i, PLACE));
  sink(sum);
  let end: usize = PENDING;
  for (let i = from; i < to; i += SLOT_BYTES) {
    const key = keyOf(i);
    const block = load<u32>(i, PLACE);
    const place = seek(block, key);
    if (provesPresent(block, place, key) && key != PADDING) {
      store<u32>(i, place + BLOCK_VALUES, PLACE);
    } else if (provesAbsent(block, place, key)) {
      store<u32>(i, 0, PLACE);
    } else {
      store<u32>(end, i);
      end += 4;
    }
  }
  return end;
}

function descendToLeaves(end: usize): void {
  for (let list: usize = PENDING; end > list; list = INNER) {
    let inner: usize = INNER;
    let sum = 0;
    for (let p = list; p < end; p += 4) sum += typeOf(load<u32>(load<u32>(p), NODE));
    if (sum == CF_LEAF) return; // Its code is 0, so they all are.
    for (let p = list; p < end; p += 4) {
      const i = load<u32>(p);
      store<u32>(inner, i);
      inner += 4 * usize(isInner(load<u32>(i, NODE)));
    }
    for (let p: usize = INNER; p < inner; p += 4) {
      const i = load<u32>(p);
      store<u32>(i, childFor(load<u32>(i, NODE), keyOf(i)), NODE);
    }
    end = inner;
  }
}

function searchLeaves(end: usize): void {
  let kept: usize = PENDING;
  for (let p: usize = PENDING; p < end; p += 4) {
    const i = load<u32>(p);
    const leaf = load<u32>(i, NODE);
    const key = keyOf(i);
    if (typeOf(leaf) == CF_LEAF && key != PADDING) {
      store<u32>(i, leafBlock(leaf, routeLeaf(leaf, key)), PLACE);
      store<u32>(kept, i);
      kept += 4;
    } else {
      const slot = findBelow(leaf, key);
      store<u32>(i, slot == ABSENT ? 0 : slot * SLOT_BYTES, PLACE);
    }
  }
  let sum = 0;
  for (let p: usize = PENDING; p < kept; p += 4) sum += touchBlock(load<u32>(load<u32>(p), PLACE));
  sink(sum);
  for (let p: usize = PENDING; p < kept; p += 4) {
    const i = load<u32>(p);
    const key = keyOf(i);
    const place = seek(load<u32>(i, PLACE), key);
    store<u32>(i, select<usize>(place + BLOCK_VALUES, 0, load<i64>(place) == key), PLACE);
  }
}

/** Looks up the window's keys. Writes values (0 if absent) beside them, and flags to FOUND_FLAGS. */
export function findMany(count: i32): void {
  const last = usize(count * SLOT_BYTES);
  for (let from: usize = 0; from < last; from += GROUP_BYTES) {
    const to = min<usize>(from + GROUP_BYTES, last);
    routeGroup(from, to);
    const pending = prefetchEnabled() ? tryPredicted(from, to) : listAll(from, to);
    descendToLeaves(pending);
    searchLeaves(pending);
    for (let i = from; i < to; i += SLOT_BYTES) {
      const address = load<u32>(i, PLACE);
      store<i64>(i, select<i64>(load<i64>(address), 0, address), VALUE_WINDOW);
      store<u8>(i / SLOT_BYTES, address != 0, FOUND_FLAGS);
    }
  }
}

/** Writes four positions to WORK for each of the window's keys, as `locate` does for one. */
export function locateMany(count: i32): void {
  const last = usize(count * SLOT_BYTES);
  for (let from: usize = 0; from < last; from += GROUP_BYTES) {
    const to = min<usize>(from + GROUP_BYTES, last);
    routeGroup(from, to);
    descendToLeaves(listAll(from, to));
    for (let i = from; i < to; i += SLOT_BYTES) {
      predictExternal(load<u32>(i, NODE), keyOf(i), WORK + 2 * i);
    }
  }
}
