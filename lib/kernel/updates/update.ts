// What inserts and deletes share.

import { CHANGES, ENTRIES } from "../layout.ts";
import { blockAddress, touchBlock } from "../memory/block.ts";
import { descend } from "../nodes/inner.ts";
import { sink } from "../memory/line.ts";
import { isInner, nodeAddress } from "../memory/node.ts";
import { predictBlock } from "../root/prefetch.ts";
import { childAt, rootPosition } from "../root/root.ts";
import { isCounted, recountPath } from "./ranks.ts";

/** A key's leaf. Its predicted block is loaded meanwhile, so that the two misses overlap. */
// @inline
export function leafToChange(key: i64): usize {
  const position = rootPosition(key);
  sink(touchBlock(blockAddress(predictBlock(position))));
  const node = nodeAddress(childAt(position));
  return isInner(node) ? descend(node, key) : node;
}

export function tally(counter: usize, events: i32 = 1): void {
  store<f64>(counter, load<f64>(counter) + f64(events));
}

/** Notes that entries have come to or gone from a node on a key's path. It may have a new shape. */
// @inline
export function countEntries(node: usize, key: i64, change: i32): void {
  if (isCounted()) recountPath(node, key, change);
  store<i32>(ENTRIES, load<i32>(ENTRIES) + change);
  tally(CHANGES, abs<i32>(change));
}
