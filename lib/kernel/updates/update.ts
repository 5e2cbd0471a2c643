// What inserts and deletes share.

import { CHANGES, ENTRIES } from "../layout.ts";
import { blockAddress, touchBlock } from "../memory/block.ts";
import { descend } from "../nodes/inner.ts";
import { sink } from "../memory/line.ts";
import { nodeAddress } from "../memory/node.ts";
import { predictBlock } from "../root/prefetch.ts";
import { childAt, rootPosition } from "../root/root.ts";

/** A key's leaf. Its predicted block is loaded meanwhile, so that the two misses overlap. */
export function leafToChange(key: i64): usize {
  const position = rootPosition(key);
  sink(touchBlock(blockAddress(predictBlock(position))));
  return descend(nodeAddress(childAt(position)), key);
}

export function tally(counter: usize, events: i32 = 1): void {
  store<f64>(counter, load<f64>(counter) + f64(events));
}

export function countEntries(change: i32): void {
  store<i32>(ENTRIES, load<i32>(ENTRIES) + change);
  tally(CHANGES, abs<i32>(change));
}
