// Reads the entries of one leaf for `verify` and `stats`.

import {
  BAD_COUNT,
  BAD_ORDER,
  BAD_PADDING,
  BAD_ROUTE,
  BAD_RUN_FLAG,
  BAD_SEPARATOR,
  CF_LEAF,
  CHECKED_NODE_FRAME,
  LEAF_CAPACITY,
  MAX_LEAF_BLOCKS,
  NODE_BYTES,
  RUNS_CROSS_BLOCKS,
  SOUND,
} from "../layout.ts";
import { BLOCK_ENTRIES, blockAddress, PADDING } from "../memory/block.ts";
import { blockCount, cfEntries, leafBlock, routeLeaf, separatorOf } from "../nodes/cf_leaf.ts";
import { leafUnder } from "../reads/descent.ts";
import { routeRoot } from "../root/root.ts";
import { reach, reachBlocks } from "../memory/frames.ts";
import { keyAt } from "../memory/keys.ts";
import { firstOf, typeOf, widthOf } from "../memory/node.ts";
import { runBlock, runBlocks, runEntries, runKey } from "../nodes/run_leaf.ts";

function isPaddedFrom(block: usize, slot: i32): bool {
  while (slot < BLOCK_ENTRIES && keyAt(block, slot) == PADDING) slot++;
  return slot == BLOCK_ENTRIES;
}

export function isBlockEmpty(index: i32): bool {
  return isPaddedFrom(reachBlocks(blockAddress(index), 1), 0);
}

function leadsTo(key: i64, address: usize): bool {
  return leafUnder(routeRoot(key), key) == address;
}

function checkRun(leaf: usize, address: usize): i32 {
  const entries = runEntries(leaf);
  const slots = runBlocks(leaf) * BLOCK_ENTRIES;
  if (entries < 1 || entries > slots) return BAD_COUNT;
  for (let i = 0; i < slots; i++) {
    const key = keyAt(reachBlocks(runBlock(leaf, i), 1), i % BLOCK_ENTRIES);
    if (i < entries && key != runKey(leaf)) return BAD_ORDER;
    if (i >= entries && key != PADDING) return BAD_PADDING;
  }
  if (!load<i32>(RUNS_CROSS_BLOCKS)) return BAD_RUN_FLAG;
  return leadsTo(runKey(leaf), address) ? SOUND : BAD_ROUTE;
}

function checkCfLeaf(leaf: usize, address: usize): i32 {
  const blocks = widthOf(leaf);
  if (blocks > MAX_LEAF_BLOCKS || cfEntries(leaf) > load<i32>(LEAF_CAPACITY)) return BAD_COUNT;
  if (blocks == 0 && firstOf(leaf) != 0) return BAD_COUNT;
  let seen = 0;
  let previous = i64.MIN_VALUE;
  for (let index = 0; index < MAX_LEAF_BLOCKS; index++) {
    const count = blockCount(leaf, index);
    const separator = separatorOf(leaf, index);
    if (count > (index < blocks ? BLOCK_ENTRIES : 0)) return BAD_COUNT;
    if (index >= blocks - 1 && separator != i64.MAX_VALUE) return BAD_SEPARATOR;
    if (index > 0 && separator < separatorOf(leaf, index - 1)) return BAD_SEPARATOR;
    if (index >= blocks) continue;

    const block = reachBlocks(leafBlock(leaf, index), 1);
    for (let slot = 0; slot < count; slot++, seen++) {
      const key = keyAt(block, slot);
      if (key < previous) return BAD_ORDER;
      if (key > separator) return BAD_SEPARATOR;
      if (seen == 0 || key != previous) {
        if (routeLeaf(leaf, key) != index) return BAD_SEPARATOR;
        if (!leadsTo(key, address)) return BAD_ROUTE;
      } else if (slot == 0 && !load<i32>(RUNS_CROSS_BLOCKS)) {
        return BAD_RUN_FLAG;
      }
      previous = key;
    }
    if (!isPaddedFrom(block, count)) return BAD_PADDING;
  }
  return SOUND;
}

/** Checks every invariant of a CF leaf or a run whose blocks are known to exist. */
export function checkLeaf(address: usize): i32 {
  const leaf = reach(address, NODE_BYTES, CHECKED_NODE_FRAME);
  return typeOf(leaf) == CF_LEAF ? checkCfLeaf(leaf, address) : checkRun(leaf, address);
}
