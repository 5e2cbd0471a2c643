// Single lookups. They answer with the slot (address / 8) of an entry's value, or 0 if there is none.
//
// `deno task kernel` exports the two straight ones once for each key type and root, with those as
// constants: see tools/kernel_paths.ts. What is left is few enough instructions for the processor to
// reach the next lookups' cache misses while it still waits for this one's.

import { KEY_ARGUMENT, RESULT, RUNS_CROSS_BLOCKS, SLOT_BYTES } from "../layout.ts";
import {
  BLOCK_VALUES,
  blockAddress,
  blockOf,
  PADDING,
  rank,
  seek,
  touchHalf,
} from "../memory/block.ts";
import { bitsOfOrdinal, ordinalAt } from "../memory/keys.ts";
import { sink } from "../memory/line.ts";
import { guessExternal, predictExternal } from "../nodes/external_leaf.ts";
import { homeAt, homeBlocks, positionKeys, predictKeys } from "../root/prefetch.ts";
import {
  childAt,
  isOnAxis,
  offsetOfPoint,
  positionBy,
  rootPosition,
  routeRoot,
} from "../root/root.ts";
import { findUnder, leafUnder, nearestFrom } from "./descent.ts";
import {
  beginsRun,
  blockNearby,
  holdsEntry,
  nearestInHome,
  nearestNearby,
  provesBound,
} from "./guess.ts";

function valueSlot(place: usize): i32 {
  return i32(place + BLOCK_VALUES) >>> 3;
}

function valueSlotOrNone(place: usize): i32 {
  return place ? valueSlot(place) : 0;
}

/** The first entry of a key, in any tree, also one that is read from a file on demand. */
export function findByDescent(key: i64): i32 {
  return valueSlotOrNone(findUnder(routeRoot(key), key));
}

function findAfterGuess(block: usize, place: usize, key: i64): i32 {
  if (provesBound(block, place, key)) return 0;
  const bound = nearestNearby(block, key, 0);
  if (!bound) return findByDescent(key);
  return load<i64>(bound) == key ? valueSlot(bound) : 0;
}

/**
 * The same from the key's home block. `point` is the key's place on the root's axis, where PADDING
 * never lies. Each test is a branch of its own, since the compiler spends instructions on joining them.
 */
// @inline
export function findStraight(model: i32, point: i64, key: i64): i32 {
  const offset = offsetOfPoint(point);
  if (!isOnAxis(offset)) return findByDescent(key);
  const home = homeAt(positionBy(model, offset, key, true));
  if (home > homeBlocks()) return findByDescent(key);
  const block = blockAddress(home);
  sink(touchHalf(block + BLOCK_VALUES));
  const place = seek(block, key);
  if (load<i64>(place) == key) { if (beginsRun(block, place)) return valueSlot(place); }
  return findAfterGuess(block, place, key);
}

/** Also writes the entry's key to RESULT, as JavaScript reads it. */
function entryAt(place: usize, keyType: i32): i32 {
  store<i64>(RESULT, bitsOfOrdinal(load<i64>(place), keyType));
  return valueSlot(place);
}

/** The ceiling of a key, or its floor if `isFloor` is 1. */
export function nearestByDescent(key: i64, isFloor: i32, keyType: i32): i32 {
  const found = nearestFrom(routeRoot(key), key, isFloor != 0);
  return found ? entryAt(found, keyType) : 0;
}

function nearestAfterGuess(block: usize, key: i64, isFloor: i32, keyType: i32): i32 {
  const bound = nearestNearby(blockNearby(block, key + isFloor), key + isFloor, isFloor);
  return bound ? entryAt(bound, keyType) : nearestByDescent(key, isFloor, keyType);
}

/** The same from the key's home block. A floor is the entry before the next key's ceiling. */
// @inline
export function nearestStraight(model: i32, point: i64, key: i64, isFloor: i32, keyType: i32): i32 {
  const offset = offsetOfPoint(point);
  if (!isOnAxis(offset)) return nearestByDescent(key, isFloor, keyType);
  const home = homeAt(positionBy(model, offset, key, true));
  if (home >= homeBlocks()) return nearestByDescent(key, isFloor, keyType);
  const block = blockAddress(home);
  sink(touchHalf(block + BLOCK_VALUES));
  const place = nearestInHome(block, key + isFloor, isFloor);
  if (place) return entryAt(place, keyType);
  return nearestAfterGuess(block, key, isFloor, keyType);
}

/** How many equal keys begin at the entry with this value slot, or 0 if they may outlast its block. */
export function countEqual(slot: i32): i32 {
  const place = usize(slot * SLOT_BYTES - BLOCK_VALUES);
  const block = blockOf(place);
  const key = load<i64>(place);
  if (key == PADDING) return 0;
  const end = rank(block, key + 1);
  if (!holdsEntry(block, end) && load<u32>(RUNS_CROSS_BLOCKS)) return 0;
  return end - i32(place - block) / SLOT_BYTES;
}

/** The key's likely position in the external array. */
export function guessPosition(key: i64): i32 {
  const position = rootPosition(key);
  if (positionKeys() > 0) return predictKeys(position);
  return guessExternal(leafUnder(childAt(position), key), key);
}

/** Writes to RESULT where in the external array to search for the key argument. */
export function locate(keyType: i32): void {
  const key = ordinalAt(KEY_ARGUMENT, keyType);
  predictExternal(leafUnder(routeRoot(key), key), key);
}
