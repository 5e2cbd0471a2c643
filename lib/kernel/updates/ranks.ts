// Positions in key order: the rank of a key, and the entry at a rank.
//
// The children of one node keep a Fenwick tree in their counts. Numbered from 1, child n has the
// entries below itself and the siblings before it, as many children in all as n's lowest set bit.
// The first question fills the counts in. Until then, updates leave them alone.

import {
  CF_LEAF,
  COUNT_BASE,
  COUNT_BYTES,
  COUNTED,
  KEY_ARGUMENT,
  VALUE_ARGUMENT,
} from "../layout.ts";
import { BLOCK_ENTRIES, rank, rankAfter, valueAt } from "../memory/block.ts";
import { bitsOfOrdinal, keyAt, ordinalAt } from "../memory/keys.ts";
import { firstOf, isInner, nodeAddress, typeOf, widthOf } from "../memory/node.ts";
import { setScratchSlot } from "../memory/scratch.ts";
import { blockCount, leafBlock, separatorOf } from "../nodes/cf_leaf.ts";
import { routeInner } from "../nodes/inner.ts";
import { runBlock, runEntries, runKey } from "../nodes/run_leaf.ts";
import { rootChildren, routeRoot } from "../root/root.ts";
import { entriesBelow } from "./subtree.ts";

export function isCounted(): bool {
  return load<i32>(COUNTED) != 0;
}

function countAddress(first: i32, n: i32): usize {
  return load<u32>(COUNT_BASE) + (first + n - 1) * COUNT_BYTES;
}

function lowestBit(n: i32): i32 {
  return n & -n;
}

function entriesBefore(first: i32, child: i32): i32 {
  let entries = 0;
  for (let n = child; n > 0; n -= lowestBit(n)) entries += load<i32>(countAddress(first, n));
  return entries;
}

function addToChild(first: i32, children: i32, child: i32, change: i32): void {
  for (let n = child + 1; n <= children; n += lowestBit(n)) {
    store<i32>(countAddress(first, n), load<i32>(countAddress(first, n)) + change);
  }
}

/** Returns the entries below the children. */
function recountChildren(first: i32, children: i32): i32 {
  let total = 0;
  for (let n = 1; n <= children; n++) {
    let entries = recount(nodeAddress(first + n - 1));
    total += entries;
    for (let back = 1; back < lowestBit(n); back *= 2) {
      entries += load<i32>(countAddress(first, n - back));
    }
    store<i32>(countAddress(first, n), entries);
  }
  return total;
}

function recount(node: usize): i32 {
  return isInner(node) ? recountChildren(firstOf(node), widthOf(node)) : entriesBelow(node);
}

/** A shared tree has its counts before any thread gets it. */
export function startCounting(): void {
  if (isCounted()) return;
  recountChildren(0, rootChildren());
  store<i32>(COUNTED, 1);
}

/** Adds a change to the counts from the root down to a node on a key's path, and counts below it. */
export function recountPath(changed: usize, key: i64, change: i32): void {
  let child = routeRoot(key);
  addToChild(0, rootChildren(), child, change);
  for (let node = nodeAddress(child); node != changed; node = nodeAddress(firstOf(node) + child)) {
    child = routeInner(node, key);
    addToChild(firstOf(node), widthOf(node), child, change);
  }
  recount(changed);
}

function isBefore(stored: i64, key: i64, orEqual: bool): bool {
  return stored < key || (orEqual && stored == key);
}

function rankInLeaf(leaf: usize, key: i64, orEqual: bool): i32 {
  if (typeOf(leaf) != CF_LEAF) return isBefore(runKey(leaf), key, orEqual) ? runEntries(leaf) : 0;
  let entries = 0;
  let index = 0;
  while (index + 1 < widthOf(leaf) && isBefore(separatorOf(leaf, index), key, orEqual)) {
    entries += blockCount(leaf, index++);
  }
  const block = leafBlock(leaf, index);
  return entries + (orEqual ? rankAfter(block, blockCount(leaf, index), key) : rank(block, key));
}

/** How many entries lie below the argument key, and with `orEqual` at it too. */
export function rankOf(keyType: i32, orEqual: bool): i32 {
  if (!SHARED) startCounting();
  const key = ordinalAt(KEY_ARGUMENT, keyType);
  let child = routeRoot(key);
  let entries = entriesBefore(0, child);
  let node = nodeAddress(child);
  while (isInner(node)) {
    child = routeInner(node, key);
    entries += entriesBefore(firstOf(node), child);
    node = nodeAddress(firstOf(node) + child);
  }
  return entries + rankInLeaf(node, key, orEqual);
}

/** The child that holds the entry at a position. */
function childHolding(first: i32, children: i32, position: i32): i32 {
  let child = 0;
  for (let step = 1 << (31 - clz<i32>(children)); step > 0; step >>= 1) {
    if (child + step > children) continue;
    const entries = load<i32>(countAddress(first, child + step));
    if (entries > position) continue;
    child += step;
    position -= entries;
  }
  return child;
}

function answerWith(block: usize, slot: i32, keyType: i32): void {
  setScratchSlot(KEY_ARGUMENT, bitsOfOrdinal(keyAt(block, slot), keyType));
  setScratchSlot(VALUE_ARGUMENT, valueAt(block, slot));
}

function answerFromLeaf(leaf: usize, position: i32, keyType: i32): void {
  if (typeOf(leaf) != CF_LEAF) {
    return answerWith(runBlock(leaf, position), position % BLOCK_ENTRIES, keyType);
  }
  let index = 0;
  while (position >= blockCount(leaf, index)) position -= blockCount(leaf, index++);
  answerWith(leafBlock(leaf, index), position, keyType);
}

function answerFromChildren(first: i32, children: i32, position: i32, keyType: i32): void {
  const child = childHolding(first, children, position);
  const node = nodeAddress(first + child);
  position -= entriesBefore(first, child);
  if (isInner(node)) answerFromChildren(firstOf(node), widthOf(node), position, keyType);
  else answerFromLeaf(node, position, keyType);
}

/** Writes the entry at a position, which must exist, to the key and value arguments. */
export function entryAt(keyType: i32, position: i32): void {
  if (!SHARED) startCounting();
  answerFromChildren(0, rootChildren(), position, keyType);
}
