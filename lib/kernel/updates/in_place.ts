// Inserts that leave a leaf's blocks where they are: into a block with room, or into a full one that
// spills an entry towards a block that has some.

import { CF_LEAF, LEAF_CAPACITY, REBALANCES, RUNS_CROSS_BLOCKS, SLOT_BYTES } from "../layout.ts";
import {
  BLOCK_ENTRIES,
  BLOCK_VALUES,
  blockAddress,
  insertEntry,
  movePair,
  PADDING,
  PAIR_BYTES,
  rank,
  rankAfter,
  setEntry,
  touchBlock,
  valueAt,
} from "../memory/block.ts";
import { keyAt } from "../memory/keys.ts";
import { firstOf, typeOf, widthOf } from "../memory/node.ts";
import { isHome } from "../memory/pool.ts";
import { sink } from "../memory/scratch.ts";
import {
  blockCount,
  cfEntries,
  isFull,
  leafBlock,
  mayGoOn,
  routeLeaf,
  separatorOf,
  setBlockCount,
  setSeparator,
} from "../nodes/cf_leaf.ts";
import { homeAt, homeBlocks } from "../root/prefetch.ts";
import { childPositions } from "../root/root.ts";
import { tally } from "./update.ts";

const LAST_SLOT = BLOCK_ENTRIES - 1;
const NONE = -1;

// @inline
function put(leaf: usize, index: i32, slot: i32, key: i64, value: i64): void {
  const count = blockCount(leaf, index);
  insertEntry(leafBlock(leaf, index), count, slot, key, value);
  setBlockCount(leaf, index, count + 1);
}

/**
 * Inserts into a key's home block, or returns false. The leaf is a child of the root, and only
 * confirms what the block says, so no work waits for it to come from memory. A key that `isUnique`
 * must not be there yet.
 */
// @inline
export function insertAtHome(
  leaf: usize,
  position: u32,
  key: i64,
  value: i64,
  isUnique: bool,
): bool {
  const home = homeAt(position);
  if (home > homeBlocks()) return false;
  const block = blockAddress(home);
  const slot = rank(block, key + 1);
  const count = rank(block, PADDING);
  if (u32(count - 1) >= u32(LAST_SLOT)) return false;
  const index = position % childPositions();
  if (blockCount(leaf, index) != count) return false;
  if ((i32(slot == 0) | i32(slot == count)) != 0) {
    if (routeLeaf(leaf, key) != index || mayGoOn(leaf, index, key)) return false;
  }
  if (isUnique && slot > 0 && keyAt(block, slot - 1) == key) return false;
  if (cfEntries(leaf) >= load<i32>(LEAF_CAPACITY)) return false;
  insertEntry(block, count, slot, key, value);
  setBlockCount(leaf, index, count + 1);
  return true;
}

/**
 * Moves the separators of a leaf that is at home, so that a new key goes to its predicted block, if
 * no entry lies in between. Keys that come in order would else fill the blocks one after the other.
 */
export function aimAtHome(leaf: usize, position: u32, key: i64): void {
  const wanted = i32(position % childPositions());
  const index = routeLeaf(leaf, key);
  if (index == wanted || isFull(leaf, wanted) || key == PADDING) return;
  const low = min<i32>(index, wanted);
  const high = max<i32>(index, wanted);
  for (let i = low + 1; i < high; i++) if (blockCount(leaf, i) > 0) return;

  // The wanted block gets all the space up to the other one's entries.
  const block = leafBlock(leaf, index);
  const count = blockCount(leaf, index);
  let separator: i64;
  if (index < wanted) {
    separator = index > 0 ? separatorOf(leaf, index - 1) : i64.MIN_VALUE;
    if (count > 0) separator = keyAt(block, count - 1);
    if (separator >= key) return;
  } else {
    separator = count > 0 ? keyAt(block, 0) - 1 : separatorOf(leaf, index);
    if (separator < key) return;
  }
  for (let i = low; i < high; i++) setSeparator(leaf, i, separator);
}

/** The usual insert, in few instructions. Returns false, with nothing changed, in any other case. */
// @inline
export function insertIntoBlock(leaf: usize, key: i64, value: i64): bool {
  if (typeOf(leaf) != CF_LEAF) return false;
  const index = routeLeaf(leaf, key);
  const isEmptyOrFull = u32(blockCount(leaf, index) - 1) >= u32(LAST_SLOT);
  if (isEmptyOrFull) return false;
  if (mayGoOn(leaf, index, key)) return false;
  if (cfEntries(leaf) >= load<i32>(LEAF_CAPACITY)) return false;
  put(leaf, index, rank(leafBlock(leaf, index), key + 1), key, value);
  return true;
}

/** The block that holds the last entry of `key`, or would hold its first. */
function blockForInsert(leaf: usize, key: i64): i32 {
  let index = routeLeaf(leaf, key);
  while (
    separatorOf(leaf, index) == key && index + 1 < widthOf(leaf) &&
    blockCount(leaf, index + 1) > 0 && keyAt(leafBlock(leaf, index + 1), 0) == key
  ) index++;
  return index;
}

/** Draws the line between a block and the next, which have traded an entry. */
function separate(leaf: usize, index: i32): void {
  const last = keyAt(leafBlock(leaf, index), blockCount(leaf, index) - 1);
  setSeparator(leaf, index, last);
  if (last == keyAt(leafBlock(leaf, index + 1), 0)) store<i32>(RUNS_CROSS_BLOCKS, 1);
}

/** Takes the first or the last entry of a full block to the neighbour on that side: `way` is ±1. */
function passOn(leaf: usize, index: i32, way: i32): void {
  const block = leafBlock(leaf, index);
  const slot = way > 0 ? LAST_SLOT : 0;
  receive(leaf, index + way, way, keyAt(block, slot), valueAt(block, slot));
  if (way < 0) {
    for (let place = block; place < block + BLOCK_VALUES; place += PAIR_BYTES) {
      movePair(place, place + SLOT_BYTES);
    }
  }
  setEntry(block, LAST_SLOT, PADDING, 0);
  setBlockCount(leaf, index, LAST_SLOT);
}

function receive(leaf: usize, index: i32, way: i32, key: i64, value: i64): void {
  put(leaf, index, way > 0 ? 0 : blockCount(leaf, index), key, value);
}

function hasRoomIn(leaf: usize, index: i32): bool {
  return u32(index) < u32(widthOf(leaf)) && !isFull(leaf, index);
}

/**
 * The block towards which a full one spills, or NONE: the next, as in the paper. At home it is the
 * nearest with room, since rebalancing would take most entries out of their predicted blocks.
 */
function blockWithRoom(leaf: usize, index: i32): i32 {
  if (!isHome(firstOf(leaf))) return hasRoomIn(leaf, index + 1) ? index + 1 : NONE;
  for (let distance = 1; distance < widthOf(leaf); distance++) {
    if (hasRoomIn(leaf, index + distance)) return index + distance;
    if (hasRoomIn(leaf, index - distance)) return index - distance;
  }
  return NONE;
}

/** Inserts into a leaf that has blocks. Returns false if they must be rebalanced or expanded. */
export function insertInPlace(leaf: usize, key: i64, value: i64): bool {
  const index = blockForInsert(leaf, key);
  const slot = rankAfter(leafBlock(leaf, index), blockCount(leaf, index), key);
  if (hasRoomIn(leaf, index)) {
    put(leaf, index, slot, key, value);
    return true;
  }
  const roomy = blockWithRoom(leaf, index);
  if (roomy == NONE) return false;
  const way = roomy > index ? 1 : -1;
  for (let i = roomy; i != index; i -= way) sink(touchBlock(leafBlock(leaf, i)));
  for (let i = roomy - way; i != index; i -= way) passOn(leaf, i, way);
  if (slot == (way > 0 ? BLOCK_ENTRIES : 0)) {
    receive(leaf, index + way, way, key, value);
  } else {
    passOn(leaf, index, way);
    put(leaf, index, way > 0 ? slot : slot - 1, key, value);
  }
  for (let i = min<i32>(index, roomy); i < max<i32>(index, roomy); i++) separate(leaf, i);
  if (roomy != index + way) tally(REBALANCES);
  return true;
}
