// Copies the entries of a key range into the window, in either direction.

import { CF_LEAF, NODE_BYTES, WINDOW_ENTRIES } from "./layout.ts";
import { BLOCK_ENTRIES, BLOCK_VALUES, rank, rankAfter, touchHalf, valueAt } from "./block.ts";
import { blockCount, leafBlock, routeLeaf } from "./cf_leaf.ts";
import { routeInner } from "./inner.ts";
import { keyAt } from "./keys.ts";
import { need, sink } from "./line.ts";
import { firstOf, isInner, nodeAddress, typeOf, widthOf } from "./node.ts";
import { nextOccupied, previousOccupied } from "./occupancy.ts";
import { rootChildren, routeRoot } from "./root.ts";
import { runBlock, runEntries, runKey } from "./run_leaf.ts";
import { readBlock, setWindowEntry } from "./window.ts";

// The scan in progress. Each step below returns whether it goes on.
let low: i64 = 0;
let high: i64 = 0;
let reverse = false;
let copying = false;
let toSkip = 0;
let wanted = 0;
let taken = 0;

/** Drops entries that an earlier call returned. Answers how many of `available` they are. */
function skip(available: i32): i32 {
  const skipped = min<i32>(toSkip, available);
  toSkip -= skipped;
  return skipped;
}

function scanBlock(block: usize, count: i32): bool {
  const from = rank(block, low);
  const to = rankAfter(block, count, high);
  const skipped = skip(to - from);
  const size = min<i32>(to - from - skipped, wanted - taken);
  if (copying && reverse) {
    for (let i = 0, slot = to - 1 - skipped; i < size; i++, slot--) {
      setWindowEntry(taken + i, keyAt(block, slot), valueAt(block, slot));
    }
  } else if (copying) {
    readBlock(block, from + skipped, from + skipped + size, taken);
  }
  taken += size;
  return taken < wanted && (reverse ? from == 0 : to == count);
}

function scanCfLeaf(leaf: usize): bool {
  const step = reverse ? -1 : 1;
  const blocks = u32(widthOf(leaf));
  // Entries of `high` may go on past the block where they begin, up to where the next key's would.
  const start = routeLeaf(leaf, reverse ? high + i64(high != i64.MAX_VALUE) : low);
  const first = reverse && high == i64.MAX_VALUE ? i32(blocks) - 1 : start;
  need(leafBlock(leaf, 0), blocks * BLOCK_BYTES);

  let sum = 0;
  for (let i = first, ahead = wanted - taken; u32(i) < blocks && ahead > 0; i += step) {
    sum += touchHalf(leafBlock(leaf, i)) + touchHalf(leafBlock(leaf, i) + BLOCK_VALUES);
    ahead -= low == high ? ahead : blockCount(leaf, i);
  }
  sink(sum);

  for (let i = first; u32(i) < blocks; i += step) {
    if (!scanBlock(leafBlock(leaf, i), blockCount(leaf, i))) return false;
  }
  return true;
}

function scanRun(leaf: usize): bool {
  const key = runKey(leaf);
  if (key < low) return !reverse;
  if (key > high) return reverse;
  const entries = runEntries(leaf);
  const skipped = skip(entries);
  const size = min<i32>(entries - skipped, wanted - taken);
  for (let i = 0; copying && i < size; i++) {
    const entry = reverse ? entries - 1 - skipped - i : skipped + i;
    need(runBlock(leaf, entry), BLOCK_BYTES);
    setWindowEntry(taken + i, key, valueAt(runBlock(leaf, entry), entry % BLOCK_ENTRIES));
  }
  taken += size;
  return taken < wanted;
}

function scanChildren(first: i32, count: i32, start: i32): bool {
  const last = first + count - 1;
  if (reverse) {
    for (let i = previousOccupied(start, first); i >= first; i = previousOccupied(i - 1, first)) {
      if (!scanNode(nodeAddress(i))) return false;
    }
  } else {
    for (let i = nextOccupied(start, last); i <= last; i = nextOccupied(i + 1, last)) {
      if (!scanNode(nodeAddress(i))) return false;
    }
  }
  return true;
}

function scanNode(node: usize): bool {
  need(node, NODE_BYTES);
  if (!isInner(node)) return typeOf(node) == CF_LEAF ? scanCfLeaf(node) : scanRun(node);
  const first = firstOf(node);
  return scanChildren(first, widthOf(node), first + routeInner(node, reverse ? high : low));
}

function start(from: i64, to: i64, backwards: bool, skipped: i32, limit: i32, copy: bool): void {
  low = from;
  high = to;
  reverse = backwards;
  toSkip = skipped;
  wanted = copy ? min<i32>(limit, WINDOW_ENTRIES) : limit;
  copying = copy;
  taken = 0;
}

function scanRoot(): i32 {
  scanChildren(0, rootChildren(), routeRoot(reverse ? high : low));
  return taken;
}

/**
 * Copies up to `limit` entries with keys in [from, to], where from ≤ to, after passing over the
 * first `skipped`. Returns how many. One call fills the window at most.
 */
export function scan(from: i64, to: i64, backwards: bool, skipped: i32, limit: i32): i32 {
  start(from, to, backwards, skipped, limit, true);
  return scanRoot();
}

/** Like `scan`, forwards, over one subtree. */
export function scanSubtree(node: usize, from: i64, skipped: i32): i32 {
  start(from, i64.MAX_VALUE, false, skipped, WINDOW_ENTRIES, true);
  scanNode(node);
  return taken;
}

export function countRange(from: i64, to: i64): i32 {
  start(from, to, false, 0, i32.MAX_VALUE, false);
  return scanRoot();
}
