// Deletes. They close the gap in the block at once and never need room.

import { CF_LEAF, KEY_ARGUMENT, RESULT } from "../layout.ts";
import { rank, rankAfter, removeEntries } from "../memory/block.ts";
import {
  blockCount,
  cfEntries,
  cutEvenly,
  leafBlock,
  routeLeaf,
  separatorOf,
  setBlockCount,
  writeLeaf,
} from "../nodes/cf_leaf.ts";
import { ordinalAt } from "../memory/keys.ts";
import { firstOf, nodeIndex, typeOf, widthOf } from "../memory/node.ts";
import { setOccupied } from "../memory/occupancy.ts";
import { isHome, releaseBlocks } from "../memory/pool.ts";
import { descend } from "../nodes/inner.ts";
import { rootPosition } from "../root/root.ts";
import { runBlock, runBlocks, runEntries, runKey } from "../nodes/run_leaf.ts";
import { clearSubtree, refreshPath } from "./subtree.ts";
import { countEntries, nodeToChange } from "./update.ts";
import { readBlock } from "../memory/window.ts";

function removeFromCfLeaf(leaf: usize, key: i64, keep: i32): i32 {
  let removed = 0;
  for (let index = routeLeaf(leaf, key); index < widthOf(leaf); index++) {
    const block = leafBlock(leaf, index);
    const count = blockCount(leaf, index);
    const to = rankAfter(block, count, key);
    const from = min<i32>(rank(block, key) + keep, to);
    removeEntries(block, count, from, to);
    setBlockCount(leaf, index, count - (to - from));
    removed += to - from;
    keep = 0;
    if (separatorOf(leaf, index) != key) break;
  }
  return removed;
}

/** Shrinks a run to a CF leaf of one block. */
function removeFromRun(leaf: usize, key: i64, keep: i32): i32 {
  if (runKey(leaf) != key) return 0;
  const removed = runEntries(leaf) - keep;
  readBlock(runBlock(leaf, 0), keep, 0);
  releaseBlocks(firstOf(leaf) + 1, runBlocks(leaf) - 1);
  cutEvenly(keep, 1);
  writeLeaf(leaf, firstOf(leaf), 1, 0);
  return removed;
}

/**
 * Removes the entries of the argument key, all but the first if `keep` is 1. Returns how many, and writes to
 * RESULT whether that emptied a leaf.
 */
export function remove(keyType: i32, keep: i32): i32 {
  const key = ordinalAt(KEY_ARGUMENT, keyType);
  const leaf = descend(nodeToChange(rootPosition(key)), key);
  const removed = typeOf(leaf) == CF_LEAF
    ? removeFromCfLeaf(leaf, key, keep)
    : removeFromRun(leaf, key, keep);
  const emptied = removed > 0 && cfEntries(leaf) == 0;
  if (emptied) {
    if (isHome(firstOf(leaf))) setOccupied(nodeIndex(leaf), false);
    else clearSubtree(leaf);
    refreshPath(key);
  }
  countEntries(leaf, key, -removed);
  store<i32>(RESULT, emptied);
  return removed;
}
