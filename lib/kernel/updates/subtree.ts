// Whole subtrees: making, measuring and freeing them.

import { BLOCK_POOL, CF_LEAF, NODE_POOL, RUN_LEAF } from "../layout.ts";
import { blockAddress, padFrom } from "../memory/block.ts";
import { cfEntries, emptyLeaf } from "../nodes/cf_leaf.ts";
import { externalEntries } from "../nodes/external_leaf.ts";
import { routeInner } from "../nodes/inner.ts";
import {
  copyNode,
  firstOf,
  isInner,
  nodeAddress,
  nodeIndex,
  setBuiltSize,
  setFirst,
  typeOf,
  widthOf,
} from "../memory/node.ts";
import { isOccupied, nextOccupied, setOccupied } from "../memory/occupancy.ts";
import { allocate, allocateFresh, release, releaseBlocks } from "../memory/pool.ts";
import { routeRoot } from "../root/root.ts";
import { runBlocks, runEntries } from "../nodes/run_leaf.ts";

/** Allocates adjacent nodes, all empty leaves. Returns the first. */
export function allocateLeaves(count: i32): i32 {
  const first = allocate(NODE_POOL, count);
  for (let i = 0; i < count; i++) emptyLeaf(nodeAddress(first + i));
  return first;
}

/** Allocates block 0, which stays empty, and the root's children, which come first. */
export function startTree(children: i32): void {
  padFrom(blockAddress(allocateFresh(BLOCK_POOL, 1)), 0);
  allocateLeaves(children);
}

/** Makes `node` a copy of a fitted inner node, with empty children. Returns the first child. */
export function adoptInner(node: usize, fitted: usize, entries: i32): i32 {
  copyNode(node, fitted);
  setBuiltSize(node, entries);
  setFirst(node, allocateLeaves(widthOf(node)));
  setOccupied(nodeIndex(node), entries > 0);
  return firstOf(node);
}

export function blocksOf(leaf: usize): i32 {
  return typeOf(leaf) == RUN_LEAF ? runBlocks(leaf) : widthOf(leaf);
}

export function entriesBelow(node: usize): i32 {
  const type = typeOf(node);
  if (type == CF_LEAF) return cfEntries(node);
  if (type == RUN_LEAF) return runEntries(node);
  if (!isInner(node)) return externalEntries(node);
  let entries = 0;
  for (let i = 0; i < widthOf(node); i++) entries += entriesBelow(nodeAddress(firstOf(node) + i));
  return entries;
}

/** Frees everything below a node and leaves it an empty leaf. */
export function clearSubtree(node: usize): void {
  if (isInner(node)) {
    for (let i = 0; i < widthOf(node); i++) clearSubtree(nodeAddress(firstOf(node) + i));
    release(NODE_POOL, firstOf(node), widthOf(node));
  } else {
    releaseBlocks(firstOf(node), blocksOf(node));
  }
  emptyLeaf(node);
}

/** Puts the subtree at `source` in the place of `target`, whose own has been cleared or copied. */
export function moveSubtree(target: usize, source: usize): void {
  copyNode(target, source);
  setOccupied(nodeIndex(target), isOccupied(nodeIndex(source)));
  emptyLeaf(source);
}

function refreshBelow(index: i32, key: i64): void {
  const node = nodeAddress(index);
  if (!isInner(node)) return;
  const first = firstOf(node);
  const last = first + widthOf(node) - 1;
  const child = first + routeInner(node, key);
  refreshBelow(child, key);
  setOccupied(index, isOccupied(child) || nextOccupied(first, last) <= last);
}

/** Updates the occupancy of the inner nodes above a key's leaf, which has filled or emptied. */
export function refreshPath(key: i64): void {
  refreshBelow(routeRoot(key), key);
}
