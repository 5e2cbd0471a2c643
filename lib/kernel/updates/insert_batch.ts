// Batched inserts. A group of keys finds its leaves and blocks first, in loops whose cache misses
// overlap, and then goes in one by one.

import {
  BATCH_ENTRIES,
  BATCH_KEYS,
  BATCH_VALUES,
  CF_LEAF,
  INSERTED,
  RESULT,
  WORK,
} from "../layout.ts";
import { touchBlock } from "../memory/block.ts";
import { keyAt } from "../memory/keys.ts";
import { firstOf, isInner, nodeAddress, typeOf, widthOf } from "../memory/node.ts";
import { isFull, leafBlock, routeLeaf } from "../nodes/cf_leaf.ts";
import { childFor } from "../nodes/inner.ts";
import { rootPosition, routeRoot } from "../root/root.ts";
import { isHome } from "../memory/pool.ts";
import { sink } from "../memory/scratch.ts";
import { aimAtHome } from "./in_place.ts";
import { insertIntoLeaf } from "./insert.ts";

const GROUP_ENTRIES = 64;
/** For each entry of the batch, the address of its node. */
const NODES = WORK;
/** A list of the blocks that a group will need. */
const BLOCKS = NODES + BATCH_ENTRIES * 4;

function nodeOf(entry: i32): usize {
  return load<u32>(entry * 4, NODES);
}

function setNode(entry: i32, node: usize): void {
  store<u32>(entry * 4, node, NODES);
}

/** Moves the whole group down a level at a time. */
function descendAll(from: i32, to: i32): void {
  for (let moved = true; moved;) {
    moved = false;
    for (let i = from; i < to; i++) {
      if (!isInner(nodeOf(i))) continue;
      setNode(i, childFor(nodeOf(i), keyAt(BATCH_KEYS, i)));
      moved = true;
    }
    let sum = 0;
    for (let i = from; i < to; i++) sum += typeOf(nodeOf(i));
    sink(sum);
  }
}

function findLeaves(from: i32, to: i32): void {
  for (let i = from; i < to; i++) setNode(i, nodeAddress(routeRoot(keyAt(BATCH_KEYS, i))));
  let sum = 0;
  for (let i = from; i < to; i++) sum += typeOf(nodeOf(i));
  // That code is 0, so a sum of 0 means that all are CF leaves.
  if (sum != CF_LEAF) descendAll(from, to);
}

/** Loads each entry's block, and the neighbour that a full one is likely to spill into. */
function touchBlocks(from: i32, to: i32): void {
  let end: usize = BLOCKS;
  for (let i = from; i < to; i++) {
    const leaf = nodeOf(i);
    if (typeOf(leaf) != CF_LEAF) continue;
    const index = routeLeaf(leaf, keyAt(BATCH_KEYS, i));
    const spillsDown = i32(index + 1 == widthOf(leaf)) | i32(isFull(leaf, index + 1));
    store<u32>(end, leafBlock(leaf, index));
    store<u32>(end, leafBlock(leaf, index + 1 - 2 * spillsDown), 4);
    end += 4 + 4 * usize(isFull(leaf, index));
  }
  let sum = 0;
  for (let block: usize = BLOCKS; block < end; block += 4) sum += touchBlock(load<u32>(block));
  sink(sum);
}

/**
 * Inserts the batch's entries in order, up to one that needs room or a split: so no leaf moves
 * meanwhile. Returns how many are in, and writes to RESULT the last outcome.
 */
export function insertBatch(count: i32): i32 {
  for (let from = 0; from < count; from += GROUP_ENTRIES) {
    const to = min<i32>(from + GROUP_ENTRIES, count);
    findLeaves(from, to);
    touchBlocks(from, to);
    for (let i = from; i < to; i++) {
      const key = keyAt(BATCH_KEYS, i);
      // Scattered keys seldom gain from this, and it routes each key again.
      if (i > 0 && nodeOf(i) == nodeOf(i - 1) && isHome(firstOf(nodeOf(i)))) {
        aimAtHome(nodeOf(i), rootPosition(key), key);
      }
      const outcome = insertIntoLeaf(
        nodeOf(i),
        key,
        keyAt(BATCH_VALUES, i),
        false,
      );
      if (outcome == INSERTED) continue;
      store<i32>(RESULT, outcome);
      return i;
    }
  }
  store<i32>(RESULT, INSERTED);
  return count;
}
