// Single lookups. They answer with the slot (address / 8) of the key's first value, or ABSENT.

import { CF_LEAF, KEY_ARGUMENT, NODE_BYTES, RUNS_CROSS_BLOCKS, SLOT_BYTES } from "../layout.ts";
import { BLOCK_VALUES, blockAddress, PADDING, seek, touchRest } from "../memory/block.ts";
import { blockCount, leafBlock, routeLeaf } from "../nodes/cf_leaf.ts";
import { predictExternal } from "../nodes/external_leaf.ts";
import { childFor, descend } from "../nodes/inner.ts";
import { ordinalAt, ordinalOfF64, ordinalOfU64 } from "../memory/keys.ts";
import { need, sink } from "../memory/line.ts";
import { isInner, nodeAddress, typeOf } from "../memory/node.ts";
import { predictBlock, prefetchEnabled } from "../root/prefetch.ts";
import {
  childAt,
  coordinateOfOrdinal,
  coordinateOfValue,
  followsValue,
  positionAt,
  routeRoot,
} from "../root/root.ts";
import { runBlock, runKey } from "../nodes/run_leaf.ts";

export const ABSENT = -1;

function valueSlot(keyAddress: usize): i32 {
  return i32((keyAddress + BLOCK_VALUES) / SLOT_BYTES);
}

/** The whole search below one child of the root, for any key and any kind of node. */
export function findBelow(node: usize, key: i64): i32 {
  node = descend(node, key);
  if (typeOf(node) != CF_LEAF) return runKey(node) == key ? valueSlot(runBlock(node, 0)) : ABSENT;
  const index = routeLeaf(node, key);
  const block = leafBlock(node, index);
  sink(touchRest(block));
  const place = seek(block, key);
  const isEntry = place < block + blockCount(node, index) * SLOT_BYTES;
  return load<i64>(place) == key && isEntry ? valueSlot(place) : ABSENT;
}

// What follows is kept to few instructions, so that the processor reaches the next lookup's cache
// miss while it still waits for this one's. It leaves every rare case to `findBelow`.

/**
 * Whether `place`, in a block that the model guessed, holds the first entry of `key`. The leaf has
 * not been read, so the first slot proves nothing if a run may have begun in an earlier block.
 */
export function provesPresent(block: usize, place: usize, key: i64): bool {
  return load<i64>(place) == key && place >= block + load<u32>(RUNS_CROSS_BLOCKS);
}

/** Whether the key falls strictly between two neighbours in a guessed block. */
export function provesAbsent(block: usize, place: usize, key: i64): bool {
  return place > block && load<i64>(place) > key && load<i64>(place) != PADDING;
}

/** Answers as `find` does, or with ABSENT - 1 - child if that child needs `findBelow`. */
function tryFind(coordinate: u32, key: i64): i32 {
  const position = positionAt(coordinate);
  if (prefetchEnabled() && key != PADDING) {
    const block = blockAddress(predictBlock(position));
    sink(touchRest(block));
    const place = seek(block, key);
    if (provesPresent(block, place, key)) return valueSlot(place);
    if (provesAbsent(block, place, key)) return ABSENT;
  }
  const node = nodeAddress(childAt(position));
  if (typeOf(node) != CF_LEAF || key == PADDING) return ABSENT - 1 - childAt(position);
  const block = leafBlock(node, routeLeaf(node, key));
  sink(touchRest(block));
  const place = seek(block, key);
  if (load<i64>(place) != key) return ABSENT;
  return valueSlot(place);
}

function finish(answer: i32, key: i64): i32 {
  return findBelow(nodeAddress(ABSENT - 1 - answer), key);
}

export function findI64(key: i64): i32 {
  const answer = tryFind(coordinateOfOrdinal(key), key);
  return answer >= ABSENT ? answer : finish(answer, key);
}

export function findU64(key: i64): i32 {
  const ordinal = ordinalOfU64(key);
  const answer = tryFind(coordinateOfOrdinal(ordinal), ordinal);
  return answer >= ABSENT ? answer : finish(answer, ordinal);
}

export function findF64(key: f64): i32 {
  const ordinal = ordinalOfF64(key);
  const answer = tryFind(
    followsValue() ? coordinateOfValue(key) : coordinateOfOrdinal(ordinal),
    ordinal,
  );
  return answer >= ABSENT ? answer : finish(answer, ordinal);
}

export function findU32(key: u32): i32 {
  return findI64(i64(key));
}

/** Writes to RESULT where in the external array to search for the key argument. */
export function locate(keyType: i32): void {
  const key = ordinalAt(KEY_ARGUMENT, keyType);
  let node = nodeAddress(routeRoot(key));
  for (need(node, NODE_BYTES); isInner(node); need(node, NODE_BYTES)) node = childFor(node, key);
  predictExternal(node, key);
}
