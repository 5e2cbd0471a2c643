// The free lists of a partition's nodes and blocks. See kernel/memory/pool.ts.

import * as at from "../kernel/layout.ts";
import type { Partition } from "./partition.ts";

/** Coalescing passes over a whole pool, so it waits until this share has been freed again. */
const RELEASED_SHARE = 1 / 32;

export function forEachFreeExtent(
  { kernel }: Partition,
  pool: number,
  visit: (first: number, units: number) => void,
): void {
  for (let sizeClass = 1; sizeClass < at.POOL_CLASSES; sizeClass++) {
    const units = kernel.classUnits(sizeClass);
    for (let i = kernel.firstFree(pool, sizeClass); i !== 0; i = kernel.nextFree(pool, i)) {
      visit(i, units);
    }
  }
}

function coalescePool(partition: Partition, pool: number): boolean {
  const used = partition.word(pool + at.POOL_USED);
  if (partition.word(pool + at.POOL_RELEASED) <= RELEASED_SHARE * used) return false;
  // One more, which is never free, ends the last extent.
  const isFree = new Uint8Array(used + 1);
  forEachFreeExtent(partition, pool, (first, units) => isFree.fill(1, first, first + units));
  partition.kernel.forgetFree(pool);
  for (let first = isFree.indexOf(1); first >= 0;) {
    const end = isFree.indexOf(0, first);
    partition.kernel.listFree(pool, first, end - first);
    first = isFree.indexOf(1, end);
  }
  return true;
}

/** Joins adjacent free extents, if enough have been freed. Returns whether it did. */
export function coalesce(partition: Partition): boolean {
  const joinedNodes = coalescePool(partition, at.NODE_POOL);
  return coalescePool(partition, at.BLOCK_POOL) || joinedNodes;
}
