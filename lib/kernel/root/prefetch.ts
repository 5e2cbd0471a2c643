// Block prediction: from the root's position straight to a block.
//
// A range of the root's children has home blocks, one for each position, from block 1 on. No other
// leaf ever uses them, so two adjacent ones that hold entries are neighbours in key order too.
// The root keeps the position just before the first of them.
//
// Over an external array, steps can give every position the same number of keys. The root then keeps
// that number, and a position predicts a stretch of the array.

import { HOME_BLOCKS, RUNS_CROSS_BLOCKS } from "../layout.ts";
import { BLOCK_ENTRIES } from "../memory/block.ts";
import { nodeAddress } from "../memory/node.ts";
import { windowKey } from "../memory/window.ts";
import { cutOf, setCut, writeLeaf } from "../nodes/cf_leaf.ts";
import { STEPS } from "./models.ts";
import {
  BEFORE_HOME,
  childPositions,
  lastPosition,
  POSITION_KEYS,
  rootModel,
  rootPosition,
} from "./root.ts";

export function homeBlocks(): u32 {
  return load<u32>(HOME_BLOCKS);
}

export function prefetchEnabled(): bool {
  return homeBlocks() != 0;
}

/** Gives home blocks to these children. Returns how many, for the caller to allocate. */
export function setHome(firstChild: i32, children: i32): i32 {
  store<u32>(BEFORE_HOME, firstChild * childPositions() - 1);
  store<u32>(HOME_BLOCKS, children * childPositions());
  return homeBlocks();
}

/** A position's home block, if it is at most `homeBlocks`. */
export function homeAt(position: u32): u32 {
  return position - load<u32>(BEFORE_HOME);
}

/** Only a guess. A position without a home block gets another one, or the empty block 0. */
export function predictBlock(position: u32): i32 {
  return min<u32>(homeAt(position), homeBlocks());
}

/** The first home block of a child of the root, or 0. */
export function homeOf(child: i32): i32 {
  const block = homeAt(child * childPositions());
  return block - 1 < homeBlocks() ? block : 0;
}

/** How many home blocks a child of the root has. */
export function predictedBlocks(child: i32): i32 {
  return homeOf(child) > 0 ? childPositions() : 0;
}

export function setPositionKeys(keys: i32): void {
  store<i32>(POSITION_KEYS, keys);
}

/** The external keys of each position, or 0 if positions predict none. */
export function positionKeys(): u32 {
  return rootModel() == STEPS ? load<u32>(POSITION_KEYS) : 0;
}

/** The middle of a position's external keys. */
export function predictKeys(position: u32): u32 {
  return position * positionKeys() + positionKeys() / 2;
}

function wantedBlock(entry: i32): i32 {
  return rootPosition(windowKey(entry)) % childPositions();
}

/** The first of the entries [low, high), counted from `from`, that wants a later block. */
function endOfWanted(from: i32, low: i32, high: i32, block: i32): i32 {
  while (low < high) {
    const middle = (low + high) >> 1;
    if (wantedBlock(from + middle) <= block) low = middle + 1;
    else high = middle;
  }
  return low;
}

function isInsideRun(from: i32, entry: i32, count: i32): bool {
  return entry > 0 && entry < count && windowKey(from + entry) == windowKey(from + entry - 1);
}

/** Whether equal keys straddle two blocks, at these cuts or anywhere in the tree. */
function runsCross(from: i32, count: i32): bool {
  for (let block = 0; block < i32(childPositions()); block++) {
    if (isInsideRun(from, cutOf(block), count)) return true;
  }
  return load<u32>(RUNS_CROSS_BLOCKS) != 0;
}

/** A key in a first slot is then slower to find, so that slot gets the end of the run before. */
function keepRunsOffFirstSlots(from: i32, count: i32): void {
  for (let block = i32(childPositions()) - 2; block >= 0; block--) {
    const cut = cutOf(block);
    const size = cutOf(block + 1) - cut;
    const canMove = size > 0 && size < BLOCK_ENTRIES && cut - 1 > cutOf(block - 1);
    if (canMove && !isInsideRun(from, cut, count) && isInsideRun(from, cut - 1, count)) {
      setCut(block, cut - 1);
    }
  }
}

/** How many entries of the run before `end` stay out of a block, one for each that it is to reach. */
function heldBack(from: i32, end: i32, count: i32, block: i32): i32 {
  if (!isInsideRun(from, end - 1, count)) return 0;
  const key = windowKey(from + end - 1);
  const first = wantedBlock(from + end - 1);
  const wanted = min<i32>(first + lastPosition(key) - rootPosition(key), childPositions() - 1);
  let last = first;
  while (last < wanted && isInsideRun(from, end - 1 - (last - first), count)) last++;
  return max<i32>(last - block, 0);
}

/** Cuts a leaf's entries so that as many keys as fit begin in their predicted block. */
function cutAsPredicted(from: i32, count: i32): void {
  const blocks = i32(childPositions());
  let end = 0;
  for (let block = 0; block < blocks; block++) {
    const start = cutOf(block - 1);
    end = endOfWanted(from, end, count, block);
    // A crowded block first fills up the one before it, then passes the rest on. The rest of a
    // run goes straight on, since lookups only want its first entry.
    const excess = end - start - BLOCK_ENTRIES;
    if (
      excess > 0 && block > 0 && windowKey(from + end - 1) != windowKey(from + end - excess - 1)
    ) {
      setCut(block - 1, min<i32>(start + excess, cutOf(block - 2) + BLOCK_ENTRIES));
    }
    const wanted = max<i32>(end - heldBack(from, end, count, block), cutOf(block - 1));
    setCut(block, min<i32>(wanted, cutOf(block - 1) + BLOCK_ENTRIES));
  }
  setCut(blocks - 1, count);
  for (let block = blocks - 2; block >= 0; block--) {
    setCut(block, max<i32>(cutOf(block), cutOf(block + 1) - BLOCK_ENTRIES));
  }
  if (runsCross(from, count)) keepRunsOffFirstSlots(from, count);
}

/** How many of one root child's entries a lookup would find in their predicted block alone. */
export function countPlaceable(from: i32, count: i32): i32 {
  cutAsPredicted(from, count);
  const unsureSlots = i32(runsCross(from, count));
  let placed = 0;
  let isPlaced = false;
  for (let block = 0; block < i32(childPositions()); block++) {
    for (let i = cutOf(block - 1); i < cutOf(block); i++) {
      if (!isInsideRun(from, i, count)) {
        isPlaced = wantedBlock(from + i) == block &&
          (block == 0 || i >= cutOf(block - 1) + unsureSlots);
      }
      placed += i32(isPlaced);
    }
  }
  return placed;
}

/** Makes a root child a leaf over its home blocks. The entries must fit. */
export function buildPredictedLeaf(child: i32, from: i32, count: i32): void {
  cutAsPredicted(from, count);
  writeLeaf(nodeAddress(child), homeOf(child), childPositions(), from);
}
