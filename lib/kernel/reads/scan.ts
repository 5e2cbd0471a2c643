// Copies the entries of a key range into the window, in either direction. Keys arrive there decoded.

import {
  BLOCK_POOL,
  CF_LEAF,
  KEY_ARGUMENT,
  KEY_WINDOW,
  LAST_KEY_ARGUMENT,
  LINE_BYTES,
  POOL_USED,
  SLOT_BYTES,
  VALUE_WINDOW,
  WINDOW_ENTRIES,
} from "../layout.ts";
import {
  BLOCK_ENTRIES,
  BLOCK_VALUES,
  blockAddress,
  blockOf,
  PADDING,
  rank,
  rankAfter,
  touchBlock,
} from "../memory/block.ts";
import { blockCount, leafBlock, routeLeaf } from "../nodes/cf_leaf.ts";
import { routeInner } from "../nodes/inner.ts";
import { isPaged, reachBlocks, reachNode } from "../memory/frames.ts";
import { keyAt, ordinalAt } from "../memory/keys.ts";
import { firstOf, isInner, nodeAddress, typeOf, widthOf } from "../memory/node.ts";
import { nextOccupied, previousOccupied } from "../memory/occupancy.ts";
import * as other from "../memory/other.ts";
import { copyLine, sink } from "../memory/scratch.ts";
import { decode, setWindowEntry } from "../memory/window.ts";
import { homeBlocks, predictBlock } from "../root/prefetch.ts";
import { holdsEntry, nearestNearby } from "./guess.ts";
import { lastBlockFor } from "./descent.ts";
import { childAt, rootChildren, rootPosition } from "../root/root.ts";
import { runBlock, runEntries, runKey } from "../nodes/run_leaf.ts";

/** Early loads go this many blocks ahead at most. On a longer scan the hardware takes over. */
const MOST_BLOCKS_AHEAD = 12;

// The scan in progress. Each step below returns whether it goes on.
let low: i64 = 0;
let high: i64 = 0;
let reverse = false;
let copying = false;
let touched = false;
let toSkip = 0;
let wanted = 0;
let taken = 0;

/** Drops entries that an earlier call returned. Answers how many of `available` they are. */
function skip(available: i32): i32 {
  const skipped = min<i32>(toSkip, available);
  toSkip -= skipped;
  return skipped;
}

/** Returns how many entries the window has. */
function decodeWindow(keyType: i32): i32 {
  if (SHARED) other.decode(taken, keyType);
  else decode(taken, keyType);
  return taken;
}

function copyEntry(place: usize, to: i32): void {
  setWindowEntry(to, load<i64>(place), load<i64>(place, BLOCK_VALUES));
}

function copyHalf(from: usize, to: usize): void {
  copyLine(from, to);
  if (BLOCK_ENTRIES > 8) copyLine(from + LINE_BYTES, to + LINE_BYTES);
  if (BLOCK_ENTRIES > 16) {
    copyLine(from + 2 * LINE_BYTES, to + 2 * LINE_BYTES);
    copyLine(from + 3 * LINE_BYTES, to + 3 * LINE_BYTES);
  }
}

/** Copies a block's worth of slots whatever is wanted: a loop of uneven length would mispredict. */
// @inline
function copyForwards(place: usize, to: i32): void {
  copyHalf(place, KEY_WINDOW + to * SLOT_BYTES);
  copyHalf(place + BLOCK_VALUES, VALUE_WINDOW + to * SLOT_BYTES);
}

function scanBlock(block: usize, count: i32): bool {
  if (count == 0) return true;
  const from = keyAt(block, 0) >= low ? 0 : rank(block, low);
  const to = keyAt(block, count - 1) <= high ? count : rankAfter(block, count, high);
  const skipped = skip(to - from);
  const size = min<i32>(to - from - skipped, wanted - taken);
  if (copying && reverse) {
    for (let i = 0; i < size; i++) {
      copyEntry(block + (to - 1 - skipped - i) * SLOT_BYTES, taken + i);
    }
  } else if (copying) {
    copyForwards(block + (from + skipped) * SLOT_BYTES, taken);
  }
  taken += size;
  return taken < wanted && (reverse ? from == 0 : to == count);
}

/** Loads the blocks that the scan is likely to need. Neighbouring leaves' blocks mostly adjoin. */
function touchAhead(first: i32): void {
  const entries = low == high ? 0 : min<i32>(wanted - 1, WINDOW_ENTRIES);
  const blocks = min<i32>(
    (entries * 9 / 8 + BLOCK_ENTRIES * 7 / 4) / BLOCK_ENTRIES,
    MOST_BLOCKS_AHEAD,
  );
  const from = reverse ? max<i32>(first + 1 - blocks, 0) : first;
  const to = min<i32>(from + blocks, load<i32>(BLOCK_POOL, POOL_USED));
  let sum = 0;
  for (let block = from; block < to; block++) sum += touchBlock(blockAddress(block));
  sink(sum);
  touched = true;
}

function scanCfLeaf(leaf: usize): bool {
  const blocks = u32(widthOf(leaf));
  const first = reverse ? lastBlockFor(leaf, high) : routeLeaf(leaf, low);
  if (!touched) touchAhead(firstOf(leaf) + first);
  for (let i = first; u32(i) < blocks; i += reverse ? -1 : 1) {
    if (!scanBlock(reachBlocks(leafBlock(leaf, i), 1), blockCount(leaf, i))) return false;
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
    copyEntry(
      reachBlocks(runBlock(leaf, entry), 1) + entry % BLOCK_ENTRIES * SLOT_BYTES,
      taken + i,
    );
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

function scanNode(address: usize): bool {
  const node = reachNode(address);
  if (!isInner(node)) return typeOf(node) == CF_LEAF ? scanCfLeaf(node) : scanRun(node);
  const first = firstOf(node);
  return scanChildren(first, widthOf(node), first + routeInner(node, reverse ? high : low));
}

function start(keyType: i32, backwards: bool, skipped: i32, limit: i32, copy: bool): void {
  low = ordinalAt(KEY_ARGUMENT, keyType);
  high = ordinalAt(LAST_KEY_ARGUMENT, keyType);
  reverse = backwards;
  toSkip = skipped;
  wanted = copy ? min<i32>(limit, WINDOW_ENTRIES) : limit;
  copying = copy;
  touched = isPaged();
  taken = 0;
}

/**
 * Copies from an entry on, through adjacent home blocks, with no need of their leaves. Returns
 * whether the scan goes on beyond them, from the key after the last one copied.
 */
function scanHome(place: usize): bool {
  const lastHome = blockAddress(homeBlocks());
  // An entry with the ordinal that pads blocks is left to the leaves.
  const end = high == PADDING ? high : high + 1;
  const most = wanted;
  let count = 0;
  let block = blockOf(place) - BLOCK_BYTES;
  let to: i32;
  do {
    block += BLOCK_BYTES;
    to = rank(block, end);
    copyForwards(place, count);
    count += to - i32(place - block) / SLOT_BYTES;
    place = block + BLOCK_BYTES;
  } while (count < most && block < lastHome && keyAt(place, 0) < end);
  taken = min<i32>(count, most);
  if (count >= most || holdsEntry(block, to)) return false;
  if (block < lastHome && keyAt(place, 0) != PADDING) return false;
  low = keyAt(block, to - 1) + 1;
  return low <= high;
}

function scanRoot(): i32 {
  let position = rootPosition(reverse ? high : low);
  const predicted = predictBlock(position);
  if (predicted > 0 && !touched) touchAhead(predicted);
  const isStraight = copying && !reverse && toSkip == 0 && !isPaged();
  const place: usize = isStraight ? nearestNearby(blockAddress(predicted), low, 0) : 0;
  if (place) {
    if (!scanHome(place)) return taken;
    position = rootPosition(low);
  }
  const child = childAt(position);
  const next = min<u32>(reverse ? child - 1 : child + 1, rootChildren() - 1);
  if (!isPaged()) sink(typeOf(nodeAddress(child)) + typeOf(nodeAddress(next)));
  scanChildren(0, rootChildren(), child);
  return taken;
}

/**
 * Copies up to `limit` entries from the key argument to the last key argument, which is not below
 * it, after passing over the first `skipped`. Returns how many. One call fills the window at most.
 */
export function scan(keyType: i32, backwards: bool, skipped: i32, limit: i32): i32 {
  start(keyType, backwards, skipped, limit, true);
  scanRoot();
  return decodeWindow(keyType);
}

/** Like `scan`, forwards, over one subtree. */
export function scanSubtree(keyType: i32, node: usize, skipped: i32): i32 {
  start(keyType, false, skipped, WINDOW_ENTRIES, true);
  scanNode(node);
  return decodeWindow(keyType);
}

/** How many entries `scan` would give if the window had no end. */
export function countRange(keyType: i32, limit: i32): i32 {
  start(keyType, false, 0, limit, false);
  return scanRoot();
}
