// Hands out extents of adjacent nodes or blocks, and takes them back.
//
// Free extents wait on one list for each size: 1 to 8 units, then powers of two. The link to the
// next extent is the last word of an extent's first unit. Index 0 is never freed and ends a list.
// Freeing looks at no neighbour: lib/tree/pools.ts joins adjacent extents now and then.

import {
  BLOCK_CAPACITY,
  BLOCK_POOL,
  HOME_BLOCKS,
  NODE_BYTES,
  NODE_CAPACITY,
  NODE_POOL,
  POOL_CLASSES,
  POOL_FREE,
  POOL_LISTS,
  POOL_RELEASED,
  POOL_USED,
} from "../layout.ts";
import { blockAddress, padFrom } from "./block.ts";
import { reachWord } from "./frames.ts";
import { nodeAddress } from "./node.ts";

const EXACT_CLASSES = 8;
const POWER_CLASS_OFFSET = 5; // 16 units are class 9

export function classUnits(sizeClass: i32): i32 {
  return sizeClass <= EXACT_CLASSES ? sizeClass : 1 << (sizeClass - POWER_CLASS_OFFSET);
}

function largestClassWithin(units: i32): i32 {
  return units <= EXACT_CLASSES ? units : 31 - clz<i32>(units) + POWER_CLASS_OFFSET;
}

function listAddress(pool: usize, sizeClass: i32): usize {
  return pool + POOL_LISTS + sizeClass * 4;
}

function linkAddress(pool: usize, index: i32): usize {
  if (pool == NODE_POOL) return nodeAddress(index) + NODE_BYTES - 4;
  return blockAddress(index) + BLOCK_BYTES - 4;
}

function countFree(pool: usize, change: i32): void {
  store<i32>(pool, load<i32>(pool, POOL_FREE) + change, POOL_FREE);
}

export function firstFree(pool: usize, sizeClass: i32): i32 {
  return load<i32>(listAddress(pool, sizeClass));
}

export function nextFree(pool: usize, index: i32): i32 {
  return load<i32>(reachWord(linkAddress(pool, index), 4));
}

/** Puts units on the free lists, in as few extents as there are classes for. */
export function listFree(pool: usize, index: i32, units: i32): void {
  countFree(pool, units);
  while (units > 0) {
    const sizeClass = largestClassWithin(units);
    store<i32>(linkAddress(pool, index), firstFree(pool, sizeClass));
    store<i32>(listAddress(pool, sizeClass), index);
    index += classUnits(sizeClass);
    units -= classUnits(sizeClass);
  }
}

export function release(pool: usize, index: i32, units: i32): void {
  const released = load<i32>(pool, POOL_RELEASED) + units;
  store<i32>(pool, min<i32>(released, load<i32>(pool, POOL_USED)), POOL_RELEASED);
  listFree(pool, index, units);
}

/** Empties the free lists. The caller has noted their extents, and lists them again. */
export function forgetFree(pool: usize): void {
  memory.fill(pool + POOL_FREE, 0, POOL_RELEASED + 4 - POOL_FREE);
}

/** Whether a block is set aside for one child of the root, and so is never on a free list. */
export function isHome(index: i32): bool {
  return u32(index - 1) < load<u32>(HOME_BLOCKS);
}

/** A lookup may be sent to any block by the prefetch model, so a free one must hold no keys. */
export function releaseBlocks(index: i32, blocks: i32): void {
  for (let i = 0; i < blocks; i++) padFrom(blockAddress(index + i), 0);
  if (!isHome(index)) release(BLOCK_POOL, index, blocks);
}

/** Takes units that were never used. The caller has made room for them. */
export function allocateFresh(pool: usize, units: i32): i32 {
  const index = load<i32>(pool, POOL_USED);
  store<i32>(pool, index + units, POOL_USED);
  return index;
}

/** The class of the smallest free extent that has this many units, or 0. */
function fittingClass(pool: usize, units: i32): i32 {
  if (load<i32>(pool, POOL_FREE) < units) return 0;
  for (let sizeClass = largestClassWithin(units); sizeClass < POOL_CLASSES; sizeClass++) {
    if (firstFree(pool, sizeClass) != 0 && classUnits(sizeClass) >= units) return sizeClass;
  }
  return 0;
}

/** Takes the smallest free extent that fits, or else fresh units. */
export function allocate(pool: usize, units: i32): i32 {
  if (units == 0) return 0;
  const sizeClass = fittingClass(pool, units);
  if (sizeClass == 0) return allocateFresh(pool, units);
  const index = firstFree(pool, sizeClass);
  const size = classUnits(sizeClass);
  store<i32>(listAddress(pool, sizeClass), nextFree(pool, index));
  countFree(pool, -size);
  listFree(pool, index + units, size - units);
  return index;
}

function canAllocate(pool: usize, units: i32, capacity: i32): bool {
  return load<i32>(pool, POOL_USED) + units <= capacity || fittingClass(pool, units) != 0;
}

/** Whether an extent of nodes and one of blocks can be had, free or fresh. */
export function hasRoom(nodes: i32, blocks: i32): bool {
  return canAllocate(NODE_POOL, nodes, load<i32>(NODE_CAPACITY)) &&
    canAllocate(BLOCK_POOL, blocks, load<i32>(BLOCK_CAPACITY));
}

export function hasFreshBlocks(blocks: i32): bool {
  return load<i32>(BLOCK_POOL + POOL_USED) + blocks <= load<i32>(BLOCK_CAPACITY);
}
