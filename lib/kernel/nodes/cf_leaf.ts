// The cache-friendly array leaf, over up to seven adjacent blocks.
//
//    8  i64 × 6  separators: no key of block i is above separator i, and none of block i + 1 is below
//   56  u8 × 7   entries in each block
//
// A key's first entry is in the first block whose separator is not below it. A leaf without blocks
// points at block 0, which is always empty, so lookups need no test for it.

import { BLOCK_POOL, CF_LEAF, CUTS, MAX_LEAF_BLOCKS, RUNS_CROSS_BLOCKS } from "../layout.ts";
import { BLOCK_ENTRIES, blockAddress, touchBlock } from "../memory/block.ts";
import { keyAt, setKeyAt } from "../memory/keys.ts";
import { countBelowOfSix } from "../memory/line.ts";
import { firstOf, nodeIndex, startNode, widthOf } from "../memory/node.ts";
import { setOccupied } from "../memory/occupancy.ts";
import { allocate } from "../memory/pool.ts";
import { sink } from "../memory/scratch.ts";
import { readBlock, windowKey, writeBlock } from "../memory/window.ts";

const SEPARATORS = 8;
const COUNTS = 56;

/** Which of the leaf's blocks, counted from 0, holds the first entry of `key` if there is one. */
export function routeLeaf(leaf: usize, key: i64): i32 {
  return countBelowOfSix(leaf + SEPARATORS, key);
}

export function leafBlock(leaf: usize, block: i32): usize {
  return blockAddress(firstOf(leaf) + block);
}

export function blockCount(leaf: usize, block: i32): i32 {
  return load<u8>(leaf + block, COUNTS);
}

export function isFull(leaf: usize, block: i32): bool {
  return blockCount(leaf, block) == BLOCK_ENTRIES;
}

export function setBlockCount(leaf: usize, block: i32, count: i32): void {
  store<u8>(leaf + block, count, COUNTS);
}

export function separatorOf(leaf: usize, block: i32): i64 {
  return block < MAX_LEAF_BLOCKS - 1 ? keyAt(leaf + SEPARATORS, block) : i64.MAX_VALUE;
}

/** True if entries of `key` may lie past this block too, and by rare chance for the last block. */
export function mayGoOn(leaf: usize, block: i32, key: i64): bool {
  return keyAt(leaf + SEPARATORS, block) == key || key == i64.MAX_VALUE;
}

export function setSeparator(leaf: usize, block: i32, key: i64): void {
  setKeyAt(leaf + SEPARATORS, block, key);
}

export function cfEntries(leaf: usize): i32 {
  // The multiplication adds all the bytes into the top one.
  return i32((load<u64>(leaf, COUNTS) * 0x0101_0101_0101_0101) >> 56);
}

export function blocksFor(entries: i32): i32 {
  return (entries + BLOCK_ENTRIES - 1) / BLOCK_ENTRIES;
}

export function cutOf(block: i32): i32 {
  return block < 0 ? 0 : load<i32>(block * 4, CUTS);
}

export function setCut(block: i32, end: i32): void {
  store<i32>(block * 4, end, CUTS);
}

/** Blocks stay empty only at the end: an empty one inside a run would hide the run's last entry. */
export function cutEvenly(count: i32, blocks: i32): void {
  for (let i = 1; i <= blocks; i++) setCut(i - 1, max<i32>(i * count / blocks, min<i32>(i, count)));
}

/** Leaves all the room at the end. */
export function cutPackedLeft(count: i32, blocks: i32): void {
  for (let i = 0; i < blocks; i++) setCut(i, min<i32>((i + 1) * BLOCK_ENTRIES, count));
}

/** Leaves all the room at the start. */
export function cutPackedRight(count: i32, blocks: i32): void {
  for (let i = 0; i < blocks; i++) setCut(i, max<i32>(count - (blocks - 1 - i) * BLOCK_ENTRIES, 0));
}

/** A leaf over the given blocks whose counts are all zero. */
function startLeaf(leaf: usize, first: i32, blocks: i32): void {
  startNode(leaf, CF_LEAF, blocks, first);
  for (let i = 0; i < MAX_LEAF_BLOCKS - 1; i++) setSeparator(leaf, i, i64.MAX_VALUE);
}

export function emptyLeaf(leaf: usize): void {
  startLeaf(leaf, 0, 0);
  setOccupied(nodeIndex(leaf), false);
}

/** Copies a leaf's entries to the start of the window. Returns how many. */
export function readLeaf(leaf: usize): i32 {
  let count = 0;
  for (let i = 0; i < widthOf(leaf); i++) sink(touchBlock(leafBlock(leaf, i)));
  for (let i = 0; i < widthOf(leaf); i++) {
    readBlock(leafBlock(leaf, i), blockCount(leaf, i), count);
    count += blockCount(leaf, i);
  }
  return count;
}

/** Writes a leaf over the given blocks, with the window's entries from `from` on, cut at CUTS. */
export function writeLeaf(leaf: usize, first: i32, blocks: i32, from: i32): void {
  const count = cutOf(blocks - 1);
  // No separator lies below the smallest ordinal, so no empty block may come before it.
  const startsAtMinimum = windowKey(from) == i64.MIN_VALUE;
  startLeaf(leaf, first, blocks);
  let start = 0;
  for (let block = 0; block < blocks; block++) {
    const end = max<i32>(cutOf(block), startsAtMinimum ? min<i32>(block + 1, count) : 0);
    writeBlock(leafBlock(leaf, block), from + start, end - start);
    setBlockCount(leaf, block, end - start);
    if (end < count) {
      const next = windowKey(from + end);
      const last = end > 0 ? windowKey(from + end - 1) : next - 1;
      setSeparator(leaf, block, last);
      if (last == next) store<i32>(RUNS_CROSS_BLOCKS, 1);
    }
    start = end;
  }
  setOccupied(nodeIndex(leaf), count > 0);
}

/** Makes a leaf of `count` window entries, spread evenly over newly allocated blocks. */
export function buildLeaf(leaf: usize, from: i32, count: i32, blocks: i32): void {
  cutEvenly(count, blocks);
  writeLeaf(leaf, allocate(BLOCK_POOL, blocks), blocks, from);
}
