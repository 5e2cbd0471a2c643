// A bucket holds distinct wide keys in order, as many as a leaf, and their shared prefix once.
//
//   0   2      keys, n
//   2   2      the prefix's length
//   4   8 × n  slots: the first four bytes after the prefix, as `headAt` gives them (i32), then
//              twice the offset at which the record ends, plus 1 if the key has a run (u32)
//   …          the prefix
//   …          records: the rest of the key, then a cell of 8 bytes with its value or its run

import { LINE_BYTES } from "../../kernel/layout.ts";
import type { KeyList } from "../../keys/bytes/key_list.ts";
import {
  comparePart,
  compareRest,
  copyBytes,
  headAt,
  headIn,
  sharedLength,
} from "../../keys/bytes/slice.ts";
import type { Slice } from "../../keys/probe.ts";

const KEYS = 0;
const PREFIX_LENGTH = 2;
const SLOTS = 4;
const SLOT_BYTES = 8;
const SLOT_END = 4;
const LINE_SLOTS = LINE_BYTES / SLOT_BYTES;
export const CELL_BYTES = 8;
/** Early loads end here, so that no compiler drops them. */
const SINK = new Int32Array(1);

/** A key on its way into a bucket, with the two words of its cell. */
export interface Item extends Slice {
  low: number;
  high: number;
  hasRun: boolean;
}

export function keyCount(view: DataView, bucket: number): number {
  return view.getUint16(bucket + KEYS, true);
}

function prefixLength(view: DataView, bucket: number): number {
  return view.getUint16(bucket + PREFIX_LENGTH, true);
}

function slotAt(bucket: number, slot: number): number {
  return bucket + SLOTS + slot * SLOT_BYTES;
}

function recordsAt(view: DataView, bucket: number): number {
  return slotAt(bucket, keyCount(view, bucket)) + prefixLength(view, bucket);
}

/** From the first record. For the slot after the last, that is where all records end. */
function recordOffset(view: DataView, bucket: number, slot: number): number {
  return slot === 0 ? 0 : view.getUint32(slotAt(bucket, slot - 1) + SLOT_END, true) >>> 1;
}

function headOf(view: DataView, bucket: number, slot: number): number {
  return view.getInt32(slotAt(bucket, slot), true);
}

export function cellAt(view: DataView, bucket: number, slot: number): number {
  return recordsAt(view, bucket) + recordOffset(view, bucket, slot + 1) - CELL_BYTES;
}

export function hasRun(view: DataView, bucket: number, slot: number): boolean {
  return (view.getUint8(slotAt(bucket, slot) + SLOT_END) & 1) === 1;
}

export function setHasRun(view: DataView, bucket: number, slot: number, has: boolean): void {
  const at = slotAt(bucket, slot) + SLOT_END;
  view.setUint8(at, (view.getUint8(at) & ~1) | Number(has));
}

export function usedBytes(view: DataView, bucket: number): number {
  return recordsAt(view, bucket) + recordOffset(view, bucket, keyCount(view, bucket)) - bucket;
}

export function prefixOf(view: DataView, bucket: number): Slice {
  const start = slotAt(bucket, keyCount(view, bucket));
  return { view, start, length: prefixLength(view, bucket) };
}

/** Counting has no branch to mispredict. Its first loop asks for all lines of slots at once. */
function headsBelow(view: DataView, bucket: number, count: number, head: number): number {
  let lines = 0;
  for (let slot = LINE_SLOTS - 1; slot < count; slot += LINE_SLOTS) {
    lines += Number(headOf(view, bucket, slot) < head);
  }
  const from = lines * LINE_SLOTS;
  const to = Math.min(from + LINE_SLOTS - 1, count);
  let below = from;
  for (let slot = from; slot < to; slot++) below += Number(headOf(view, bucket, slot) < head);
  return below;
}

/** Asks for the records of some slots at once. A search would wait for one after the other. */
function touchRecords(view: DataView, bucket: number, from: number, to: number): void {
  const records = recordsAt(view, bucket);
  const start = records + recordOffset(view, bucket, from);
  const end = records + recordOffset(view, bucket, to);
  const step = Math.max(LINE_BYTES, (end - start) >> 4);
  let sum = 0;
  for (let at = start; at < end; at += step) sum |= view.getUint8(at);
  SINK[0] = sum;
}

/** Asks for the slots of many buckets at once: first for their counts. A negative address is none. */
export function touchSlots(view: DataView, buckets: number[]): void {
  let sum = 0;
  for (let i = 0; i < buckets.length; i++) if (buckets[i] >= 0) sum |= keyCount(view, buckets[i]);
  for (let i = 0; i < buckets.length; i++) {
    if (buckets[i] < 0) continue;
    const end = slotAt(buckets[i], keyCount(view, buckets[i]));
    for (let at = end - 1; at > buckets[i]; at -= LINE_BYTES) sum |= view.getUint8(at);
  }
  SINK[0] = sum;
}

/** Twice the number of keys below this one, plus 1 if it is there. */
export function search(view: DataView, bucket: number, key: Slice): number {
  const count = keyCount(view, bucket);
  const prefix = prefixLength(view, bucket);
  const head = headAt(key, prefix);
  let low = headsBelow(view, bucket, count, head);

  const prefixAt = slotAt(bucket, count);
  const side = comparePart(key, 0, view, prefixAt, prefix);
  if (side !== 0) return side < 0 ? 0 : 2 * count;
  let high = low;
  for (let stride = LINE_SLOTS; stride >= 1; stride >>= 3) {
    while (high + stride <= count && headOf(view, bucket, high + stride - 1) === head) {
      high += stride;
    }
  }
  if (high - low > 1) touchRecords(view, bucket, low, high);
  while (low < high) {
    const middle = (low + high) >> 1;
    const offset = recordOffset(view, bucket, middle);
    const length = recordOffset(view, bucket, middle + 1) - offset - CELL_BYTES;
    const order = compareRest(key, prefix, view, prefixAt + prefix + offset, length);
    if (order === 0) return 2 * middle + 1;
    if (order < 0) high = middle;
    else low = middle + 1;
  }
  return 2 * low;
}

/** `search` for a key that is likely to follow all of the bucket's. */
export function searchAtEnd(view: DataView, bucket: number, key: Slice): number {
  const count = keyCount(view, bucket);
  const prefix = prefixLength(view, bucket);
  const records = recordsAt(view, bucket);
  if (count > 0 && comparePart(key, 0, view, records - prefix, prefix) === 0) {
    const offset = recordOffset(view, bucket, count - 1);
    const length = recordOffset(view, bucket, count) - offset - CELL_BYTES;
    if (compareRest(key, prefix, view, records + offset, length) > 0) return 2 * count;
  }
  return search(view, bucket, key);
}

/** How many keys have each head, in order. A search must compare those whose head is its own. */
export function tiesIn(view: DataView, bucket: number): number[] {
  const ties: number[] = [];
  for (let slot = 0; slot < keyCount(view, bucket); slot++) {
    const isTied = slot > 0 && headOf(view, bucket, slot) === headOf(view, bucket, slot - 1);
    ties.push(isTied ? ties.pop()! + 1 : 1);
  }
  return ties;
}

export function keyLength(view: DataView, bucket: number, slot: number): number {
  const record = recordOffset(view, bucket, slot + 1) - recordOffset(view, bucket, slot);
  return prefixLength(view, bucket) + record - CELL_BYTES;
}

/** Copies a key to `into` at `at`, and returns its length. */
export function copyKey(view: DataView, bucket: number, slot: number, into: DataView, at: number) {
  const prefix = prefixLength(view, bucket);
  const records = recordsAt(view, bucket);
  const offset = recordOffset(view, bucket, slot);
  const rest = recordOffset(view, bucket, slot + 1) - offset - CELL_BYTES;
  copyBytes(view, records - prefix, into, at, prefix);
  copyBytes(view, records + offset, into, at + prefix, rest);
  return prefix + rest;
}

/** The bytes that a key shares with a slot's. */
export function sharedWith(view: DataView, bucket: number, slot: number, key: Slice): number {
  const prefix = prefixLength(view, bucket);
  const shared = sharedLength(key, prefixOf(view, bucket));
  if (shared < prefix) return shared;
  const start = recordsAt(view, bucket) + recordOffset(view, bucket, slot);
  const stored = { view, start, length: keyLength(view, bucket, slot) - prefix };
  const rest = { view: key.view, start: key.start + prefix, length: key.length - prefix };
  return prefix + sharedLength(rest, stored);
}

/** Copies of all items. */
export function unpack(view: DataView, bucket: number): Item[] {
  const count = keyCount(view, bucket);
  const room = usedBytes(view, bucket) + count * prefixLength(view, bucket);
  const into = new DataView(new ArrayBuffer(room));
  const items: Item[] = [];
  for (let slot = 0, start = 0; slot < count; slot++) {
    const length = copyKey(view, bucket, slot, into, start);
    const cell = cellAt(view, bucket, slot);
    const low = view.getInt32(cell, true);
    const high = view.getInt32(cell + 4, true);
    items.push({ view: into, start, length, low, high, hasRun: hasRun(view, bucket, slot) });
    start += length;
  }
  return items;
}

/** The size of a bucket with this many keys, of `keyBytes` in all. */
export function bucketBytes(keys: number, keyBytes: number, prefix: number): number {
  return SLOTS + prefix + keyBytes + keys * (SLOT_BYTES + CELL_BYTES - prefix);
}

/** Fills a slot and its record, which begins where the one before ends. */
export function writeItem(view: DataView, bucket: number, slot: number, item: Item): void {
  const prefix = prefixLength(view, bucket);
  const offset = recordOffset(view, bucket, slot);
  const record = recordsAt(view, bucket) + offset;
  const rest = item.length - prefix;
  const end = offset + rest + CELL_BYTES;
  view.setInt32(slotAt(bucket, slot), headAt(item, prefix), true);
  view.setUint32(slotAt(bucket, slot) + SLOT_END, 2 * end + Number(item.hasRun), true);
  copyBytes(item.view, item.start + prefix, view, record, rest);
  view.setInt32(record + rest, item.low, true);
  view.setInt32(record + rest + 4, item.high, true);
}

/** Begins a bucket whose keys share `prefix` bytes with this one. `writeItem` then fills it in order. */
export function begin(view: DataView, bucket: number, keys: number, key: Slice, prefix: number) {
  view.setUint16(bucket + KEYS, keys, true);
  view.setUint16(bucket + PREFIX_LENGTH, prefix, true);
  copyBytes(key.view, key.start, view, slotAt(bucket, keys), prefix);
}

/** `writeItem` for every slot, from some keys of a list. It leaves the cells empty. */
export function writeKeys(view: DataView, bucket: number, keys: KeyList, positions: Uint32Array) {
  const { view: source, starts } = keys;
  const count = keyCount(view, bucket);
  const prefix = prefixLength(view, bucket);
  const records = recordsAt(view, bucket);
  for (let slot = 0, end = 0; slot < count; slot++) {
    const start = starts[positions[slot]] + prefix;
    const length = starts[positions[slot] + 1] - start;
    copyBytes(source, start, view, records + end, length);
    end += length + CELL_BYTES;
    view.setInt32(slotAt(bucket, slot), headIn(source, start, length), true);
    view.setUint32(slotAt(bucket, slot) + SLOT_END, 2 * end, true);
  }
}

/** A buffer, both as bytes and as a view. */
interface Memory {
  bytes: Uint8Array;
  view: DataView;
}

function moveEnds(view: DataView, bucket: number, from: number, bytes: number): void {
  const end = slotAt(bucket, keyCount(view, bucket));
  for (let at = slotAt(bucket, from) + SLOT_END; at < end; at += SLOT_BYTES) {
    view.setUint32(at, view.getUint32(at, true) + 2 * bytes, true);
  }
}

/** What a bucket grows by with a key that has its prefix. */
export function itemBytes(view: DataView, bucket: number, key: Slice): number {
  return SLOT_BYTES + key.length - prefixLength(view, bucket) + CELL_BYTES;
}

/** The bucket has room for the item, whose key has its prefix. */
export function insertItem({ bytes, view }: Memory, bucket: number, slot: number, item: Item) {
  const growth = itemBytes(view, bucket, item);
  const record = recordsAt(view, bucket) + recordOffset(view, bucket, slot);
  const end = bucket + usedBytes(view, bucket);
  if (record < end) bytes.copyWithin(record + growth, record, end);
  bytes.copyWithin(slotAt(bucket, slot + 1), slotAt(bucket, slot), record);
  view.setUint16(bucket + KEYS, keyCount(view, bucket) + 1, true);
  writeItem(view, bucket, slot, item);
  moveEnds(view, bucket, slot + 1, growth - SLOT_BYTES);
}

export function removeItem({ bytes, view }: Memory, bucket: number, slot: number): void {
  const end = bucket + usedBytes(view, bucket);
  const record = recordsAt(view, bucket) + recordOffset(view, bucket, slot);
  const next = recordsAt(view, bucket) + recordOffset(view, bucket, slot + 1);
  bytes.copyWithin(slotAt(bucket, slot), slotAt(bucket, slot + 1), record);
  bytes.copyWithin(record - SLOT_BYTES, next, end);
  view.setUint16(bucket + KEYS, keyCount(view, bucket) - 1, true);
  moveEnds(view, bucket, slot, record - next);
  if (keyCount(view, bucket) === 0) view.setUint16(bucket + PREFIX_LENGTH, 0, true);
  // Spare room is saved too, and should not show what was deleted.
  bytes.fill(0, bucket + usedBytes(view, bucket), end);
}
