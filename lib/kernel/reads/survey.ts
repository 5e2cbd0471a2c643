// Reads the entries of one leaf for `stats`.

import { CF_LEAF, RESULT } from "../layout.ts";
import { keyAt } from "../memory/keys.ts";
import { firstOf, typeOf, widthOf } from "../memory/node.ts";
import { setScratchWord } from "../memory/scratch.ts";
import { blockCount, leafBlock } from "../nodes/cf_leaf.ts";
import { predictBlock, prefetchEnabled } from "../root/prefetch.ts";
import { rootPosition } from "../root/root.ts";

/** Returns its distinct keys, and writes to RESULT the entries whose key begins in its predicted block. */
export function surveyLeaf(leaf: usize): i32 {
  setScratchWord(RESULT, 0);
  if (typeOf(leaf) != CF_LEAF) return 1;
  let distinct = 0;
  let predicted = 0;
  let isPredicted = false;
  let previous: i64 = 0;
  for (let index = 0; index < widthOf(leaf); index++) {
    for (let slot = 0; slot < blockCount(leaf, index); slot++) {
      const key = keyAt(leafBlock(leaf, index), slot);
      if (distinct == 0 || key != previous) {
        distinct++;
        isPredicted = prefetchEnabled() && predictBlock(rootPosition(key)) == firstOf(leaf) + index;
      }
      previous = key;
      predicted += i32(isPredicted);
    }
  }
  setScratchWord(RESULT, predicted);
  return distinct;
}
