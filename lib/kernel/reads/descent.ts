// Searches through the nodes, for any key and any tree, also one that is read from a file on demand.
// They answer with the address of an entry's key, or 0.

import { CF_LEAF, SLOT_BYTES } from "../layout.ts";
import {
  BLOCK_ENTRIES,
  BLOCK_VALUES,
  PADDING,
  rank,
  rankAfter,
  touchHalf,
} from "../memory/block.ts";
import { reachBlocks, reachNode } from "../memory/frames.ts";
import { firstOf, isInner, nodeAddress, typeOf, widthOf } from "../memory/node.ts";
import { nextOccupied, previousOccupied } from "../memory/occupancy.ts";
import { sink } from "../memory/scratch.ts";
import { blockCount, leafBlock, routeLeaf } from "../nodes/cf_leaf.ts";
import { childFor, routeInner } from "../nodes/inner.ts";
import { runBlock, runEntries, runKey } from "../nodes/run_leaf.ts";
import { rootChildren } from "../root/root.ts";

/** The leaf's own address, and not its frame. */
export function leafUnder(child: i32, key: i64): usize {
  let address = nodeAddress(child);
  for (let node = reachNode(address); isInner(node); node = reachNode(address)) {
    address = childFor(node, key);
  }
  return address;
}

function openBlock(address: usize): usize {
  const block = reachBlocks(address, 1);
  sink(touchHalf(block + BLOCK_VALUES));
  return block;
}

/** The last block of a CF leaf that may hold `key`: its entries go on up to where the next key's would. */
export function lastBlockFor(leaf: usize, key: i64): i32 {
  return key == PADDING ? widthOf(leaf) - 1 : min<i32>(routeLeaf(leaf, key + 1), widthOf(leaf) - 1);
}

/** The first entry of `key`. */
export function findUnder(child: i32, key: i64): usize {
  return findInLeaf(reachNode(leafUnder(child, key)), key);
}

// @inline
export function findInLeaf(leaf: usize, key: i64): usize {
  if (typeOf(leaf) != CF_LEAF) return runKey(leaf) == key ? openBlock(runBlock(leaf, 0)) : 0;
  const index = routeLeaf(leaf, key);
  const block = openBlock(leafBlock(leaf, index));
  const slot = rank(block, key);
  const place = block + slot * SLOT_BYTES;
  return slot < blockCount(leaf, index) && load<i64>(place) == key ? place : 0;
}

function ceilingIn(address: usize, key: i64): usize {
  const node = reachNode(address);
  if (isInner(node)) {
    const first = firstOf(node);
    return ceilingAmong(first + routeInner(node, key), first + widthOf(node) - 1, key);
  }
  if (typeOf(node) != CF_LEAF) return runKey(node) >= key ? openBlock(runBlock(node, 0)) : 0;
  for (let index = routeLeaf(node, key); index < widthOf(node); index++) {
    const block = openBlock(leafBlock(node, index));
    const slot = rank(block, key);
    if (slot < blockCount(node, index)) return block + slot * SLOT_BYTES;
  }
  return 0;
}

function ceilingAmong(start: i32, last: i32, key: i64): usize {
  for (let i = nextOccupied(start, last); i <= last; i = nextOccupied(i + 1, last)) {
    const place = ceilingIn(nodeAddress(i), key);
    if (place) return place;
  }
  return 0;
}

function lastOfRun(leaf: usize): usize {
  const entry = runEntries(leaf) - 1;
  return openBlock(runBlock(leaf, entry)) + entry % BLOCK_ENTRIES * SLOT_BYTES;
}

function floorIn(address: usize, key: i64): usize {
  const node = reachNode(address);
  if (isInner(node)) return floorAmong(firstOf(node) + routeInner(node, key), firstOf(node), key);
  if (typeOf(node) != CF_LEAF) return runKey(node) <= key ? lastOfRun(node) : 0;
  for (let index = lastBlockFor(node, key); index >= 0; index--) {
    const block = openBlock(leafBlock(node, index));
    const slots = rankAfter(block, blockCount(node, index), key);
    if (slots > 0) return block + (slots - 1) * SLOT_BYTES;
  }
  return 0;
}

function floorAmong(start: i32, first: i32, key: i64): usize {
  for (let i = previousOccupied(start, first); i >= first; i = previousOccupied(i - 1, first)) {
    const place = floorIn(nodeAddress(i), key);
    if (place) return place;
  }
  return 0;
}

/** The last entry at or below `key` if `isFloor`, and else the first at or above it. */
export function nearestFrom(child: i32, key: i64, isFloor: bool): usize {
  return isFloor ? floorAmong(child, 0, key) : ceilingAmong(child, rootChildren() - 1, key);
}

/** The greatest key below a node that has entries. */
export function lastKeyBelow(node: usize): i64 {
  return load<i64>(floorIn(node, PADDING));
}
