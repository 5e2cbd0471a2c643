// The block-prediction model: from the root's unrounded output straight to a block.
//
// The root's children are grouped into cells. Inside a cell every child has the same number of
// blocks, at a fixed place. A cell without prediction has slope 0 and points at the empty block 0.
//
//    0  u32  1 if any cell predicts
//    4  u32  log2 of the children in a cell
//   64  for each cell: i32 slope (blocks for each child), i32 intercept

import { LINE_BYTES, PREFETCH, PREFETCH_CELLS } from "../layout.ts";
import { BLOCK_ENTRIES } from "../memory/block.ts";
import { cutOf, setCut, writeLeaf } from "../nodes/cf_leaf.ts";
import { nodeAddress } from "../memory/node.ts";
import { childAt, rootChildren, rootPosition } from "./root.ts";
import { windowKey } from "../memory/window.ts";

const ENABLED = PREFETCH;
const CELL_SHIFT = PREFETCH + 4;
const SLOPES = PREFETCH + LINE_BYTES;
const INTERCEPTS = SLOPES + 4;
const CELL_BYTES = 8;

export function prefetchEnabled(): bool {
  return load<i32>(ENABLED) != 0;
}

/** Lays the cells over the root's children. None predicts yet. */
export function startPrefetch(): void {
  store<i32>(CELL_SHIFT, 32 - clz<i32>((rootChildren() - 1) / PREFETCH_CELLS));
}

export function prefetchCellShift(): i32 {
  return load<i32>(CELL_SHIFT);
}

/** Says that the cell's children have `blocks` each, the first of them from `firstBlock` on. */
export function setPrefetchCell(cell: i32, blocks: i32, firstBlock: i32): void {
  store<i32>(ENABLED, 1);
  store<i32>(cell * CELL_BYTES, blocks, SLOPES);
  store<i32>(cell * CELL_BYTES, firstBlock - (cell << prefetchCellShift()) * blocks, INTERCEPTS);
}

export function predictBlock(position: u64): i32 {
  const cell = (childAt(position) >> prefetchCellShift()) * CELL_BYTES;
  return i32((position * load<u32>(cell, SLOPES)) >> 32) + load<i32>(cell, INTERCEPTS);
}

/** How many blocks are set aside for this child of the root. */
export function predictedBlocks(child: i32): i32 {
  return load<i32>((child >> prefetchCellShift()) * CELL_BYTES, SLOPES);
}

export function predictedFirstBlock(child: i32): i32 {
  return predictBlock(u64(child) << 32);
}

function wantedBlock(entry: i32, blocks: i32): i32 {
  return i32((u64(u32(rootPosition(windowKey(entry)))) * blocks) >> 32);
}

/** Cuts a leaf's entries so that as many as fit are in their predicted block. */
function cutAsPredicted(from: i32, count: i32, blocks: i32): void {
  let end = 0;
  for (let block = 0; block < blocks; block++) {
    let high = count;
    while (end < high) {
      const middle = (end + high) >> 1;
      if (wantedBlock(from + middle, blocks) <= block) end = middle + 1;
      else high = middle;
    }
    // A crowded block first fills up the one before it, then passes the rest on.
    const excess = end - cutOf(block - 1) - BLOCK_ENTRIES;
    if (excess > 0 && block > 0) {
      setCut(block - 1, min<i32>(cutOf(block - 1) + excess, cutOf(block - 2) + BLOCK_ENTRIES));
    }
    setCut(block, min<i32>(end, cutOf(block - 1) + BLOCK_ENTRIES));
  }
  setCut(blocks - 1, count);
  for (let block = blocks - 2; block >= 0; block--) {
    setCut(block, max<i32>(cutOf(block), cutOf(block + 1) - BLOCK_ENTRIES));
  }
}

/** How many of one root child's entries would be predicted if it had this many blocks. */
export function countPlaceable(from: i32, count: i32, blocks: i32): i32 {
  cutAsPredicted(from, count, blocks);
  let placed = 0;
  for (let block = 0; block < blocks; block++) {
    for (let i = cutOf(block - 1); i < cutOf(block); i++) {
      placed += i32(wantedBlock(from + i, blocks) == block);
    }
  }
  return placed;
}

/** Makes a root child a leaf over the blocks set aside for it. The entries must fit. */
export function buildPredictedLeaf(child: i32, from: i32, count: i32): void {
  const blocks = predictedBlocks(child);
  cutAsPredicted(from, count, blocks);
  writeLeaf(nodeAddress(child), predictedFirstBlock(child), blocks, from);
}
