// What upkeep asks about a key's path and the subtrees on it.

import { CF_LEAF, KEY_ARGUMENT, WORK } from "../layout.ts";
import { ordinalAt } from "../memory/keys.ts";
import { firstOf, isInner, nodeAddress, nodeIndex, typeOf, widthOf } from "../memory/node.ts";
import { nextOccupied } from "../memory/occupancy.ts";
import { releaseBlocks } from "../memory/pool.ts";
import { readLeaf } from "../nodes/cf_leaf.ts";
import { routeInner } from "../nodes/inner.ts";
import { buildPredictedLeaf, homeOf } from "../root/prefetch.ts";
import { rootChildren, routeRoot } from "../root/root.ts";
import { entriesBelow, refreshPath } from "./subtree.ts";
import { countEntries } from "./update.ts";

/** Writes to WORK the nodes from the root's child to the argument key's leaf. Returns how many. */
export function tracePath(keyType: i32): i32 {
  const key = ordinalAt(KEY_ARGUMENT, keyType);
  let index = routeRoot(key);
  let levels = 0;
  for (let node = nodeAddress(index); isInner(node); node = nodeAddress(index)) {
    store<i32>(4 * levels++, index, WORK);
    index = firstOf(node) + routeInner(node, key);
  }
  store<i32>(4 * levels, index, WORK);
  return levels + 1;
}

/** The entries below a node of a map. Counting stops once they are more than `limit`. */
export function entriesUpTo(node: usize, limit: i32): i32 {
  if (!isInner(node)) return entriesBelow(node);
  const last = firstOf(node) + widthOf(node) - 1;
  let entries = 0;
  let child = nextOccupied(firstOf(node), last);
  while (child <= last && entries <= limit) {
    entries += entriesUpTo(nodeAddress(child), limit - entries);
    child = nextOccupied(child + 1, last);
  }
  return entries;
}

function heightOfChildren(first: i32, children: i32): i32 {
  let height = 0;
  for (let i = 0; i < children; i++) height = max<i32>(height, heightOf(nodeAddress(first + i)));
  return height;
}

/** The most inner nodes on a path down from a node, itself included. */
export function heightOf(node: usize): i32 {
  return isInner(node) ? 1 + heightOfChildren(firstOf(node), widthOf(node)) : 0;
}

/** The most inner nodes between the root and a leaf. */
export function treeHeight(): i32 {
  return heightOfChildren(0, rootChildren());
}

/** A child of the root that has become one leaf again moves back to its home blocks, if it has any. */
function returnHome(index: i32): void {
  const leaf = nodeAddress(index);
  if (index >= rootChildren() || homeOf(index) == 0 || typeOf(leaf) != CF_LEAF) return;
  const count = readLeaf(leaf);
  releaseBlocks(firstOf(leaf), widthOf(leaf));
  buildPredictedLeaf(index, 0, count);
}

/** A node on the argument key's path has a new subtree, with `added` more entries than the old. */
export function noteNewSubtree(keyType: i32, node: usize, added: i32): void {
  const key = ordinalAt(KEY_ARGUMENT, keyType);
  returnHome(nodeIndex(node));
  refreshPath(key);
  countEntries(node, key, added);
}
