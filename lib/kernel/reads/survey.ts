// Reads the entries of one leaf for `stats`.

import { CF_LEAF, RESULT } from "../layout.ts";
import { touchHalf } from "../memory/block.ts";
import { keyAt } from "../memory/keys.ts";
import { firstOf, typeOf, widthOf } from "../memory/node.ts";
import { setScratchWord, sink } from "../memory/scratch.ts";
import { blockCount, leafBlock } from "../nodes/cf_leaf.ts";
import { predictBlock, prefetchEnabled } from "../root/prefetch.ts";
import { rootPosition } from "../root/root.ts";

function predicts(position: u32, block: i32): bool {
  return prefetchEnabled() && predictBlock(position) == block;
}

/** Returns its distinct keys, and writes to RESULT the entries whose key begins in its predicted block. */
export function surveyLeaf(leaf: usize): i32 {
  setScratchWord(RESULT, 0);
  if (typeOf(leaf) != CF_LEAF) return 1;
  let distinct = 0;
  let predicted = 0;
  let isPredicted = false;
  let previous: i64 = 0;
  for (let index = 0; index < widthOf(leaf); index++) sink(touchHalf(leafBlock(leaf, index)));
  for (let index = 0; index < widthOf(leaf); index++) {
    const block = leafBlock(leaf, index);
    const count = blockCount(leaf, index);
    if (count == 0) continue;
    // Positions never fall, so in most blocks the first and the last key speak for all.
    const position = rootPosition(keyAt(block, 0));
    const isAlike = position == rootPosition(keyAt(block, count - 1));
    const isHome = predicts(position, firstOf(leaf) + index);
    for (let slot = 0; slot < count; slot++) {
      const key = keyAt(block, slot);
      if (distinct == 0 || key != previous) {
        distinct++;
        isPredicted = isAlike ? isHome : predicts(rootPosition(key), firstOf(leaf) + index);
      }
      previous = key;
      predicted += i32(isPredicted);
    }
  }
  setScratchWord(RESULT, predicted);
  return distinct;
}
