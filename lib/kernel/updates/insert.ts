// Inserts, with the paper's four ways to make room: spill, rebalance, expand and split.
// Room is checked before anything changes, so a refused insert leaves the tree as it was.

import {
  BINARY_SEARCH,
  BLOCK_POOL,
  CANDIDATE,
  CF_LEAF,
  EXPANDS,
  INSERTED,
  KEY_ARGUMENT,
  KEY_WINDOW,
  LEAF_CAPACITY,
  LR,
  MAX_BINARY_SEARCH_CHILDREN,
  MAX_LEAF_BLOCKS,
  NEEDS_ROOM,
  NEEDS_SPLIT,
  NODE_POOL,
  REBALANCES,
  REPLACED,
  REPLACED_FIRST,
  SPLIT_FANOUT,
  SPLITS,
  VALUE_ARGUMENT,
  WANTED_BLOCKS,
  WANTED_NODES,
  WORK,
} from "../layout.ts";
import { addSeparator, startBinarySearch } from "../nodes/binary_search.ts";
import {
  blocksFor,
  buildLeaf,
  cfEntries,
  cutEvenly,
  cutPackedLeft,
  cutPackedRight,
  readLeaf,
  writeLeaf,
} from "../nodes/cf_leaf.ts";
import { descend, fit, routeInner } from "../nodes/inner.ts";
import { rootPosition } from "../root/root.ts";
import { divide } from "../root/route.ts";
import { findInLeaf } from "../reads/descent.ts";
import { countEqual } from "../reads/lookup.ts";
import { BLOCK_VALUES } from "../memory/block.ts";
import { ordinalAt, upperBound } from "../memory/keys.ts";
import { firstOf, nodeAddress, nodeIndex, typeOf, widthOf } from "../memory/node.ts";
import { setOccupied } from "../memory/occupancy.ts";
import {
  allocate,
  hasFreshBlocks,
  hasRoom,
  isHome,
  release,
  releaseBlocks,
} from "../memory/pool.ts";
import {
  appendToRun,
  appendWindowToRun,
  extendRun,
  runEntries,
  runExtension,
  runGrowth,
  runKey,
  startRun,
} from "../nodes/run_leaf.ts";
import { aimAtHome, insertAtHome, insertInPlace, insertIntoBlock } from "./in_place.ts";
import { adoptInner, allocateLeaves, moveSubtree, refreshPath } from "./subtree.ts";
import { countEntries, nodeToChange, tally } from "./update.ts";
import { setWindowEntry, shiftWindow, windowKey } from "../memory/window.ts";

function lacksRoom(nodes: i32, blocks: i32): bool {
  store<i32>(WANTED_NODES, nodes);
  store<i32>(WANTED_BLOCKS, blocks);
  return !hasRoom(nodes, blocks);
}

/** Copies the leaf's entries and the new one into the window. Returns the new one's place. */
function gather(leaf: usize, key: i64, value: i64): i32 {
  const count = readLeaf(leaf);
  const place = upperBound(KEY_WINDOW, 0, count, key);
  shiftWindow(place, count);
  setWindowEntry(place, key, value);
  return place;
}

/** Rebalances the leaf's blocks, or expands it by one block if they are all full. */
function redistribute(leaf: usize, count: i32, key: i64, value: i64): i32 {
  let first = firstOf(leaf);
  let blocks = widthOf(leaf);
  const expands = blocksFor(count) > blocks;
  if (expands && lacksRoom(0, blocks + 1)) return NEEDS_ROOM;
  const place = gather(leaf, key, value);
  if (expands) {
    releaseBlocks(first, blocks);
    first = allocate(BLOCK_POOL, ++blocks);
  }
  tally(expands ? EXPANDS : REBALANCES);

  // A key at one end suggests more to come there, so that is where the room goes.
  if (place == count - 1) cutPackedLeft(count, blocks);
  else if (place == 0) cutPackedRight(count, blocks);
  else cutEvenly(count, blocks);
  writeLeaf(leaf, first, blocks, 0);
  return INSERTED;
}

/** Replaces a full leaf with an inner node over new leaves, or with a run if all keys are equal. */
function split(leaf: usize, count: i32, key: i64, value: i64): i32 {
  const fanout = load<i32>(SPLIT_FANOUT);
  // However a free extent of this size is broken up, it has a piece for each new leaf.
  if (lacksRoom(fanout, fanout * (MAX_LEAF_BLOCKS + 1))) return NEEDS_ROOM;
  gather(leaf, key, value);
  releaseBlocks(firstOf(leaf), widthOf(leaf));
  tally(SPLITS);

  if (windowKey(0) == windowKey(count - 1)) {
    startRun(leaf, key, blocksFor(count));
    appendWindowToRun(leaf, 0, count);
    return INSERTED;
  }

  let parted = false;
  if (fanout > MAX_BINARY_SEARCH_CHILDREN) {
    fit(CANDIDATE, LR, KEY_WINDOW, count, fanout);
    parted = routeInner(CANDIDATE, windowKey(0)) != routeInner(CANDIDATE, windowKey(count - 1));
  }
  if (!parted) {
    fit(CANDIDATE, BINARY_SEARCH, KEY_WINDOW, count, min<i32>(fanout, MAX_BINARY_SEARCH_CHILDREN));
  }
  const first = adoptInner(leaf, CANDIDATE, count);
  const pairs = divide(leaf, KEY_WINDOW, count);
  for (let pair = 0, from = 0; pair < pairs; pair++) {
    const to = load<i32>(pair * 8, WORK + 4);
    buildLeaf(
      nodeAddress(first + load<i32>(pair * 8, WORK)),
      from,
      to - from,
      blocksFor(to - from),
    );
    from = to;
  }
  return INSERTED;
}

/** Puts a run between two empty leaves, so that no other key ever reaches it again. */
function isolateRun(leaf: usize): void {
  const key = runKey(leaf);
  const parked = nodeAddress(allocateLeaves(1));
  moveSubtree(parked, leaf);
  startBinarySearch(CANDIDATE);
  if (key > i64.MIN_VALUE) addSeparator(CANDIDATE, key - 1);
  if (key < i64.MAX_VALUE) addSeparator(CANDIDATE, key);
  adoptInner(leaf, CANDIDATE, runEntries(parked));
  moveSubtree(descend(leaf, key), parked);
  release(NODE_POOL, nodeIndex(parked), 1);
}

function addEntry(leaf: usize, key: i64, value: i64, maySplit: bool): i32 {
  if (typeOf(leaf) != CF_LEAF) {
    if (runKey(leaf) == key) {
      const extension = runExtension(leaf);
      if (extension > 0) {
        if (lacksRoom(0, extension) || !hasFreshBlocks(extension)) return NEEDS_ROOM;
        extendRun(leaf, extension);
      }
      if (lacksRoom(0, runGrowth(leaf))) return NEEDS_ROOM;
      appendToRun(leaf, value);
      return INSERTED;
    }
    if (!maySplit) return NEEDS_SPLIT;
    if (lacksRoom(4, 1)) return NEEDS_ROOM;
    tally(SPLITS);
    isolateRun(leaf);
    leaf = descend(leaf, key);
  }

  const count = cfEntries(leaf) + 1;
  if (count > load<i32>(LEAF_CAPACITY)) {
    return maySplit ? split(leaf, count, key, value) : NEEDS_SPLIT;
  }
  const inPlace = widthOf(leaf) > 0 && insertInPlace(leaf, key, value);
  const outcome = inPlace ? INSERTED : redistribute(leaf, count, key, value);
  if (count == 1 && outcome == INSERTED) {
    setOccupied(nodeIndex(leaf), true);
    refreshPath(key);
  }
  return outcome;
}

/**
 * Adds an entry to its leaf, after any equal ones. Without `maySplit` it answers NEEDS_SPLIT rather
 * than deepen the tree, which is the caller's moment to rebuild instead.
 */
// @inline
export function insertIntoLeaf(leaf: usize, key: i64, value: i64, maySplit: bool): i32 {
  let outcome = INSERTED;
  if (!insertIntoBlock(leaf, key, value)) outcome = addEntry(leaf, key, value, maySplit);
  if (outcome == INSERTED) countEntries(leaf, key, 1);
  return outcome;
}

/** Gives a stored key's first entry a new value, and says whether it is sure to be the only one. */
function replaceValue(place: usize, value: i64): i32 {
  store<i64>(place + BLOCK_VALUES, value);
  return countEqual(place) == 1 ? REPLACED : REPLACED_FIRST;
}

/** A child of the root may always split: that path is short. */
// @inline
function addArgument(keyType: i32, maySplit: bool, isUnique: bool): i32 {
  const key = ordinalAt(KEY_ARGUMENT, keyType);
  const value = load<i64>(VALUE_ARGUMENT);
  const position = rootPosition(key);
  const child = nodeToChange(position);
  if (insertAtHome(child, position, key, value, isUnique)) {
    countEntries(child, key, 1);
    return INSERTED;
  }
  const leaf = descend(child, key);
  const place: usize = isUnique ? findInLeaf(leaf, key) : 0;
  if (place) return replaceValue(place, value);
  if (isHome(firstOf(leaf))) aimAtHome(leaf, position, key);
  return insertIntoLeaf(leaf, key, value, maySplit || leaf == child);
}

/** Inserts the argument entry. */
export function insert(keyType: i32, maySplit: bool): i32 {
  return addArgument(keyType, maySplit, false);
}

/** The same if its key is new. Else it replaces the key's first value. */
export function put(keyType: i32, maySplit: bool): i32 {
  return addArgument(keyType, maySplit, true);
}
