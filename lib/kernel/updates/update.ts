// What inserts and deletes share.

import { CHANGES, ENTRIES } from "../layout.ts";
import { blockAddress, touchBlock } from "../memory/block.ts";
import { nodeAddress, typeOf } from "../memory/node.ts";
import { sink } from "../memory/scratch.ts";
import { predictBlock } from "../root/prefetch.ts";
import { childAt } from "../root/root.ts";
import { isCounted, recountPath } from "./ranks.ts";

/** The root's child at a position. It and the predicted block are loaded at once. */
// @inline
export function nodeToChange(position: u32): usize {
  const node = nodeAddress(childAt(position));
  sink(touchBlock(blockAddress(predictBlock(position))) + typeOf(node));
  return node;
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
