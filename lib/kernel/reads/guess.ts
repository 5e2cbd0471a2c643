// What a guessed block proves without its leaf. `place` is what `seek` found there for `key`.

import { RUNS_CROSS_BLOCKS, SLOT_BYTES } from "../layout.ts";
import { BLOCK_ENTRIES, blockAddress, PADDING, rank } from "../memory/block.ts";
import { keyAt } from "../memory/keys.ts";
import { homeBlocks } from "../root/prefetch.ts";

/** Whether no equal key comes before this one. In the first slot, a run may have begun earlier. */
export function beginsRun(block: usize, place: usize): bool {
  return place >= block + load<u32>(RUNS_CROSS_BLOCKS);
}

/** Whether the key's first entry is there. */
export function provesPresent(block: usize, place: usize, key: i64): bool {
  return load<i64>(place) == key && beginsRun(block, place) && key != PADDING;
}

/** Whether the first entry at or above the key is there, right behind the last one below it. */
export function provesBound(block: usize, place: usize, key: i64): bool {
  return place > block && load<i64>(place) >= key && load<i64>(place) != PADDING;
}

export function holdsEntry(block: usize, slot: i32): bool {
  return slot < BLOCK_ENTRIES && keyAt(block, slot) != PADDING;
}

/** The lower of the two adjacent blocks to try when the guess proves nothing, or 0. */
export function pairAround(block: usize, place: usize): usize {
  const left = place == block ? block - BLOCK_BYTES : block;
  return left >= blockAddress(1) && left < blockAddress(homeBlocks()) ? left : 0;
}

/**
 * The address of the first entry at or above the key, or with `before` of the last one below it.
 * Gives 0 unless the pair of home blocks has both, which proves that nothing lies between them.
 */
export function boundInPair(left: usize, key: i64, before: bool): usize {
  const right = left + BLOCK_BYTES;
  const inLeft = rank(left, key);
  const inRight = rank(right, key);
  const below = inRight > 0 ? right + (inRight - 1) * SLOT_BYTES : left + (inLeft - 1) * SLOT_BYTES;
  if (inLeft + inRight == 0) return 0;
  if (holdsEntry(left, inLeft)) return before ? below : left + inLeft * SLOT_BYTES;
  if (holdsEntry(right, inRight)) return before ? below : right + inRight * SLOT_BYTES;
  return 0;
}
