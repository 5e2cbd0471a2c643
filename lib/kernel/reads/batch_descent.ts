// A batch's steps through the nodes, for the lookups that no home block settles.

import { CF_LEAF, SLOT_BYTES } from "../layout.ts";
import { blockAddress, PADDING, seek, touchBlock } from "../memory/block.ts";
import { isInner, nodeAddress, typeOf } from "../memory/node.ts";
import { scratchWord, setScratchWord, sink } from "../memory/scratch.ts";
import { leafBlock, routeLeaf } from "../nodes/cf_leaf.ts";
import { childFor } from "../nodes/inner.ts";
import { childOf, EXACT, FLOOR, INNER, keyOf, PENDING, placeOf, setPlace } from "./batch_state.ts";
import { findUnder, nearestFrom } from "./descent.ts";
import { provesBound } from "./guess.ts";

/** Leaves each pending lookup at its leaf. */
export function descendToLeaves(end: usize): void {
  for (let p: usize = PENDING; p < end; p += 4) {
    setPlace(scratchWord(p), nodeAddress(childOf(scratchWord(p))));
  }
  for (let list: usize = PENDING; end > list; list = INNER) {
    let inner: usize = INNER;
    let sum = 0;
    for (let p = list; p < end; p += 4) sum += typeOf(placeOf(scratchWord(p)));
    if (sum == CF_LEAF) return; // Its code is 0, so they all are.
    for (let p = list; p < end; p += 4) {
      const i = scratchWord(p);
      setScratchWord(inner, i);
      inner += 4 * usize(isInner(placeOf(i)));
    }
    for (let p: usize = INNER; p < inner; p += 4) {
      const i = scratchWord(p);
      setPlace(i, childFor(placeOf(i), keyOf(i)));
    }
    end = inner;
  }
}

/** The block that a key's leaf names, or the empty one for a run. */
function blockInLeaf(leaf: usize, key: i64): usize {
  return typeOf(leaf) == CF_LEAF ? leafBlock(leaf, routeLeaf(leaf, key)) : blockAddress(0);
}

/** The search of that block mostly settles it. If not, all of the path is in the cache by now. */
function searchBlock(lookup: usize, way: i32): usize {
  const key = keyOf(lookup);
  const block = placeOf(lookup);
  const sought = key + i32(way == FLOOR);
  const place = seek(block, sought);
  if (way != EXACT) {
    if (provesBound(block, place, sought)) return place - way * SLOT_BYTES;
    return nearestFrom(childOf(lookup), key, way == FLOOR);
  }
  if (key == PADDING || block == blockAddress(0)) return findUnder(childOf(lookup), key);
  return select<usize>(place, 0, load<i64>(place) == key);
}

export function searchLeaves(end: usize, way: i32): void {
  descendToLeaves(end);
  for (let p: usize = PENDING; p < end; p += 4) {
    const i = scratchWord(p);
    setPlace(i, blockInLeaf(placeOf(i), keyOf(i) + i32(way == FLOOR)));
  }
  let sum = 0;
  for (let p: usize = PENDING; p < end; p += 4) sum += touchBlock(placeOf(scratchWord(p)));
  sink(sum);
  for (let p: usize = PENDING; p < end; p += 4) {
    setPlace(scratchWord(p), searchBlock(scratchWord(p), way));
  }
}
