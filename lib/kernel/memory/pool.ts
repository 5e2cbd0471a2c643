// Hands out extents of adjacent nodes or blocks, and takes them back.
//
// Free extents wait on one list for each size: 1 to 8 units, then powers of two. The link to the
// next extent is the last word of an extent's first unit. Index 0 is never freed and ends a list.

import {
  BLOCK_CAPACITY,
  BLOCK_POOL,
  NODE_BYTES,
  NODE_CAPACITY,
  NODE_POOL,
  POOL_CLASSES,
  POOL_FREE,
  POOL_LISTS,
  POOL_USED,
} from "../layout.ts";
import { blockAddress, padFrom } from "./block.ts";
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
  return load<i32>(linkAddress(pool, index));
}

export function release(pool: usize, index: i32, units: i32): void {
  countFree(pool, units);
  while (units > 0) {
    const sizeClass = largestClassWithin(units);
    store<i32>(linkAddress(pool, index), firstFree(pool, sizeClass));
    store<i32>(listAddress(pool, sizeClass), index);
    index += classUnits(sizeClass);
    units -= classUnits(sizeClass);
  }
}

/** A lookup may be sent to any block by the prefetch model, so a free one must hold no keys. */
export function releaseBlocks(index: i32, blocks: i32): void {
  for (let i = 0; i < blocks; i++) padFrom(blockAddress(index + i), 0);
  release(BLOCK_POOL, index, blocks);
}

/** Takes units that were never used. The caller has made room for them. */
export function allocateFresh(pool: usize, units: i32): i32 {
  const index = load<i32>(pool, POOL_USED);
  store<i32>(pool, index + units, POOL_USED);
  return index;
}

/** Takes the smallest free extent that fits, or else fresh units. */
export function allocate(pool: usize, units: i32): i32 {
  if (units == 0) return 0;
  if (load<i32>(pool, POOL_FREE) >= units) {
    for (let sizeClass = largestClassWithin(units); sizeClass < POOL_CLASSES; sizeClass++) {
      const index = firstFree(pool, sizeClass);
      const size = classUnits(sizeClass);
      if (index == 0 || size < units) continue;
      store<i32>(listAddress(pool, sizeClass), nextFree(pool, index));
      countFree(pool, -size);
      release(pool, index + units, size - units);
      return index;
    }
  }
  return allocateFresh(pool, units);
}

export function hasRoom(nodes: i32, blocks: i32): bool {
  return load<i32>(NODE_POOL, POOL_USED) + nodes <= load<i32>(NODE_CAPACITY) &&
    load<i32>(BLOCK_POOL, POOL_USED) + blocks <= load<i32>(BLOCK_CAPACITY);
}
