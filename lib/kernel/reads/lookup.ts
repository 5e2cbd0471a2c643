// Single lookups. They answer with an entry's value, or NaN if there is none or no f64 holds it. Then
// FOUND_PLACE tells which: it has the address of the entry's key, or 0.
//
// `deno task kernel` exports the two straight ones once for each key type and root, with those as
// constants: see tools/kernel_paths.ts. What is left is few enough instructions for the processor to
// reach the next lookups' cache misses while it still waits for this one's.

import {
  FOUND_PLACE,
  KEY_ARGUMENT,
  NOT_A_KEY,
  RESULT,
  RUNS_CROSS_BLOCKS,
  SLOT_BYTES,
  U32,
  VALUE_BIAS,
  VALUE_BITS,
} from "../layout.ts";
import {
  BLOCK_VALUES,
  blockAddress,
  blockOf,
  PADDING,
  rank,
  seek,
  touchHalf,
} from "../memory/block.ts";
import { reachNode } from "../memory/frames.ts";
import { bitsOfOrdinal, ordinalAt } from "../memory/keys.ts";
import { setScratchSlot, setScratchWord, sink } from "../memory/scratch.ts";
import { guessExternal, predictExternal } from "../nodes/external_leaf.ts";
import { homeAt, homeBlocks, positionKeys, predictKeys } from "../root/prefetch.ts";
import {
  childAt,
  guessBy,
  isOnAxis,
  offsetOfPoint,
  rootPosition,
  routeRoot,
} from "../root/root.ts";
import { findUnder, leafUnder, nearestFrom } from "./descent.ts";
import {
  blockNearby,
  firstSurePlace,
  holdsEntry,
  nearestInHome,
  nearestNearby,
  pastRun,
  provesBound,
} from "./guess.ts";
import { nearestInFile } from "./guess_in_file.ts";

function valueAt(place: usize): f64 {
  setScratchWord(FOUND_PLACE, place);
  const bits = load<i64>(place, BLOCK_VALUES) | load<i64>(VALUE_BITS);
  return reinterpret<f64>(bits) - load<f64>(VALUE_BIAS);
}

function none(): f64 {
  setScratchWord(FOUND_PLACE, 0);
  return NaN;
}

/** The answer to a number that is no key of the tree's type. */
export function refuseKey(): f64 {
  setScratchWord(FOUND_PLACE, NOT_A_KEY);
  return NaN;
}

/** The first entry of a key. */
function findByDescent(key: i64): f64 {
  const place = findUnder(routeRoot(key), key);
  return place ? valueAt(place) : none();
}

/** The same in any tree, also one that has no home blocks or is in a file. */
export function findInAny(key: i64): f64 {
  const ceiling = nearestInFile(key, 0);
  if (!ceiling) return findByDescent(key);
  return load<i64>(ceiling) == key ? valueAt(ceiling) : none();
}

function findAfterGuess(block: usize, place: usize, key: i64): f64 {
  if (provesBound(block, place, key)) return none();
  const bound = nearestNearby(block, key, 0);
  if (!bound) return findByDescent(key);
  return load<i64>(bound) == key ? valueAt(bound) : none();
}

/**
 * The same from the key's home block. `point` is the key's place on the root's axis, where PADDING
 * never lies. Each test is a branch of its own, since the compiler spends instructions on joining them.
 */
// @inline
export function findStraight(model: i32, point: i64, key: i64): f64 {
  const offset = offsetOfPoint(point);
  if (!isOnAxis(offset)) return findByDescent(key);
  const position = guessBy(model, offset, key, 0);
  const home = homeAt(position);
  if (home > homeBlocks()) return findByDescent(key);
  const block = blockAddress(home);
  sink(touchHalf(block + BLOCK_VALUES));
  const sure = firstSurePlace(block, position);
  const place = seek(block, key);
  if (load<i64>(place) != key) return findAfterGuess(block, place, key);
  if (place < sure) return findAfterGuess(block, block, key);
  return valueAt(place);
}

/** Also writes the entry's key to RESULT: as an f64, unless it is a bigint. */
function entryAt(place: usize, keyType: i32): f64 {
  const key = load<i64>(place);
  setScratchSlot(RESULT, keyType == U32 ? reinterpret<i64>(f64(key)) : bitsOfOrdinal(key, keyType));
  return valueAt(place);
}

/** The ceiling of a key, or its floor if `isFloor` is 1. */
function nearestByDescent(key: i64, isFloor: i32, keyType: i32): f64 {
  const found = nearestFrom(routeRoot(key), key, isFloor != 0);
  return found ? entryAt(found, keyType) : none();
}

/** The same in any tree. */
export function nearestInAny(key: i64, isFloor: i32, keyType: i32): f64 {
  const found = nearestInFile(key, isFloor);
  return found ? entryAt(found, keyType) : nearestByDescent(key, isFloor, keyType);
}

function nearestAfterGuess(block: usize, key: i64, isFloor: i32, keyType: i32): f64 {
  const bound = nearestNearby(blockNearby(block, key + isFloor), key + isFloor, isFloor);
  return bound ? entryAt(bound, keyType) : nearestByDescent(key, isFloor, keyType);
}

/** The same from the key's home block. A floor is the entry before the next key's ceiling. */
// @inline
export function nearestStraight(model: i32, point: i64, key: i64, isFloor: i32, keyType: i32): f64 {
  const offset = offsetOfPoint(point);
  if (!isOnAxis(offset)) return nearestByDescent(key, isFloor, keyType);
  const home = homeAt(guessBy(model, offset, key, pastRun(isFloor)));
  if (home >= homeBlocks()) return nearestByDescent(key, isFloor, keyType);
  const block = blockAddress(home);
  sink(touchHalf(block + BLOCK_VALUES));
  const place = nearestInHome(block, key + isFloor, isFloor);
  if (place) return entryAt(place, keyType);
  return nearestAfterGuess(block, key, isFloor, keyType);
}

/** How many equal keys begin at an entry, or 0 if they may outlast its block. */
export function countEqual(place: usize): i32 {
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
  return guessExternal(reachNode(leafUnder(childAt(position), key)), key);
}

/** Writes to RESULT where in the external array to search for the key argument. */
export function locate(keyType: i32): void {
  const key = ordinalAt(KEY_ARGUMENT, keyType);
  predictExternal(reachNode(leafUnder(routeRoot(key), key)), key);
}
