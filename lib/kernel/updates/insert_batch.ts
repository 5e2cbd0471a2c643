// Batched inserts. A group of keys finds its leaves and blocks first, in loops whose cache misses
// overlap, and then goes in one by one.

import { BATCH_KEYS, BATCH_VALUES, CF_LEAF, INSERTED, RESULT, WORK } from "../layout.ts";
import { touchBlock } from "../memory/block.ts";
import { keyAt } from "../memory/keys.ts";
import { sink } from "../memory/line.ts";
import { nodeAddress, typeOf } from "../memory/node.ts";
import { leafBlock, routeLeaf } from "../nodes/cf_leaf.ts";
import { descend } from "../nodes/inner.ts";
import { routeRoot } from "../root/root.ts";
import { insertIntoLeaf } from "./insert.ts";

const GROUP_ENTRIES = 64;

function nodeOf(entry: i32): usize {
  return load<u32>(entry * 4, WORK);
}

function setNode(entry: i32, node: usize): void {
  store<u32>(entry * 4, node, WORK);
}

function findLeaves(from: i32, to: i32): void {
  for (let i = from; i < to; i++) setNode(i, nodeAddress(routeRoot(keyAt(BATCH_KEYS, i))));
  let sum = 0;
  for (let i = from; i < to; i++) sum += typeOf(nodeOf(i));
  for (let i = from; i < to; i++) setNode(i, descend(nodeOf(i), keyAt(BATCH_KEYS, i)));
  for (let i = from; i < to; i++) {
    const leaf = nodeOf(i);
    if (typeOf(leaf) != CF_LEAF) continue;
    sum += touchBlock(leafBlock(leaf, routeLeaf(leaf, keyAt(BATCH_KEYS, i))));
  }
  sink(sum);
}

/**
 * Inserts the batch's entries in order, up to one that needs room or a split: so no leaf moves
 * meanwhile. Returns how many are in, and writes to RESULT what stopped the next.
 */
export function insertBatch(count: i32): i32 {
  for (let from = 0; from < count; from += GROUP_ENTRIES) {
    const to = min<i32>(from + GROUP_ENTRIES, count);
    findLeaves(from, to);
    for (let i = from; i < to; i++) {
      const outcome = insertIntoLeaf(
        nodeOf(i),
        keyAt(BATCH_KEYS, i),
        keyAt(BATCH_VALUES, i),
        false,
      );
      if (outcome == INSERTED) continue;
      store<i32>(RESULT, outcome);
      return i;
    }
  }
  return count;
}
