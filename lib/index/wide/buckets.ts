// All the buckets of an index, by handle, with the runs of their keys.

import { sharedLength } from "../../keys/bytes/slice.ts";
import type { Codec } from "../../keys/key_traits.ts";
import { PROBE, type Slice } from "../../keys/probe.ts";
import type { Key, NumberType, Scalar } from "../../keys/types.ts";
import type { Item } from "./bucket.ts";
import * as bucketAt from "./bucket.ts";
import { readValue, type Runs, writeValue } from "./cells.ts";
import { type Heap, NONE, withSpare } from "./heap.ts";

/** So that long keys, too, take little beyond their own bytes. */
const MAX_SPARE_PER_KEY = 12;
/** The most room that a bucket gets on the chance that it fills up. */
const MAX_FOLLOWING_BYTES = 8192;

/** A shorter key is sooner decoded whole than compared with its neighbour. */
const LONG_KEY_BYTES = 32;

const ADDRESSES: number[] = [];
const CELL = new DataView(new ArrayBuffer(bucketAt.CELL_BYTES));

export function itemOf({ view, start, length }: Slice, value: Scalar, type: NumberType): Item {
  writeValue(CELL, 0, type, value);
  const low = CELL.getInt32(0, true);
  return { view, start, length, low, high: CELL.getInt32(4, true), hasRun: false };
}

function sharedBy(items: Slice[]): number {
  return sharedLength(items[0], items[items.length - 1]);
}

/** What a bucket of these items is given. */
export function roomFor(items: Item[], prefix: number = sharedBy(items)): number {
  const keyBytes = items.reduce((sum, item) => sum + item.length, 0);
  const bytes = bucketAt.bucketBytes(items.length, keyBytes, prefix);
  return withSpare(bytes, items.length * MAX_SPARE_PER_KEY);
}

export class Buckets {
  constructor(readonly heap: Heap, readonly runs: Runs, readonly codec: Codec) {}

  keysIn(bucket: number): number {
    const address = this.heap.addressOf(bucket);
    return bucketAt.keyCount(this.heap.view, address);
  }

  /** Twice the number of the bucket's keys that are below `PROBE`, plus 1 if it is there. */
  search(bucket: number): number {
    const address = this.heap.addressOf(bucket);
    return bucketAt.search(this.heap.view, address, PROBE);
  }

  /** Draws the slots of some buckets into the cache. NONE stands for no bucket. */
  touch(buckets: Int32Array): void {
    const { heap } = this;
    for (let i = 0; i < buckets.length; i++) {
      ADDRESSES[i] = buckets[i] === NONE ? -1 : heap.addressOf(buckets[i]);
    }
    bucketAt.touchSlots(heap.view, ADDRESSES);
  }

  searchAtEnd(bucket: number): number {
    const address = this.heap.addressOf(bucket);
    return bucketAt.searchAtEnd(this.heap.view, address, PROBE);
  }

  /** It overwrites `PROBE`. */
  keyAt(bucket: number, slot: number): Key {
    const address = this.heap.addressOf(bucket);
    return this.codec.decode(bucketAt.copyKey(this.heap.view, address, slot, PROBE.view, 0));
  }

  /** `keyAt` for a neighbour of the query that is in `PROBE`. */
  keyBeside(bucket: number, slot: number, query: Key): Key {
    const { codec, heap } = this;
    if (PROBE.length < LONG_KEY_BYTES || !codec.decodeBeside) return this.keyAt(bucket, slot);
    const shared = this.sharedWith(bucket, slot, PROBE);
    const address = heap.addressOf(bucket);
    const length = bucketAt.copyKey(heap.view, address, slot, PROBE.view, 0);
    return codec.decodeBeside(length, query, shared);
  }

  /** The run of a slot's key, or NONE if it has one value. */
  runAt(bucket: number, slot: number): number {
    const address = this.heap.addressOf(bucket);
    const { view } = this.heap;
    if (!bucketAt.hasRun(view, address, slot)) return NONE;
    return view.getUint32(bucketAt.cellAt(view, address, slot), true);
  }

  entriesAt(bucket: number, slot: number): number {
    const run = this.runAt(bucket, slot);
    return run === NONE ? 1 : this.runs.lengthOf(run);
  }

  /** The entries of the slots [from, to). */
  entriesIn(bucket: number, from = 0, to: number = this.keysIn(bucket)): number {
    const address = this.heap.addressOf(bucket);
    const { view } = this.heap;
    let entries = to - from;
    if (this.runs.heap.isEmpty) return entries;
    for (let slot = from; slot < to; slot++) {
      if (bucketAt.hasRun(view, address, slot)) entries += this.entriesAt(bucket, slot) - 1;
    }
    return entries;
  }

  /** What the keys of a bucket's entries would take if each were written in full. */
  fullKeyBytes(bucket: number): number {
    const address = this.heap.addressOf(bucket);
    let bytes = 0;
    for (let slot = this.keysIn(bucket) - 1; slot >= 0; slot--) {
      bytes += bucketAt.keyLength(this.heap.view, address, slot) * this.entriesAt(bucket, slot);
    }
    return bytes;
  }

  /** One of a key's values. The index -1 means its last. */
  valueAt(bucket: number, slot: number, index: number): Scalar {
    const address = this.heap.addressOf(bucket);
    const { runs, heap: { view } } = this;
    const cell = bucketAt.cellAt(view, address, slot);
    if (!bucketAt.hasRun(view, address, slot)) return readValue(view, cell, runs.valueType);
    const run = view.getUint32(cell, true);
    return runs.valueOf(run, index < 0 ? runs.lengthOf(run) - 1 : index);
  }

  /** Leaves a key with this one value. */
  setValue(bucket: number, slot: number, value: Scalar): void {
    this.#freeRun(bucket, slot);
    this.#setCell(bucket, slot, value, false);
  }

  appendValue(bucket: number, slot: number, value: Scalar): void {
    let run = this.runAt(bucket, slot);
    if (run === NONE) {
      run = this.runs.create(2);
      this.runs.append(run, this.valueAt(bucket, slot, 0));
      this.#setCell(bucket, slot, run, true);
    }
    this.runs.append(run, value);
  }

  itemsIn(bucket: number): Item[] {
    const address = this.heap.addressOf(bucket);
    return bucketAt.unpack(this.heap.view, address);
  }

  /** Makes these, one or more, the bucket's items. */
  write(bucket: number, items: Item[]): void {
    const prefix = sharedBy(items);
    const address = this.heap.place(bucket, roomFor(items, prefix));
    bucketAt.begin(this.heap.view, address, items.length, items[0], prefix);
    items.forEach((item, slot) => bucketAt.writeItem(this.heap.view, address, slot, item));
  }

  /** The bytes that a key shares with a slot's. */
  sharedWith(bucket: number, slot: number, key: Slice): number {
    const address = this.heap.addressOf(bucket);
    return bucketAt.sharedWith(this.heap.view, address, slot, key);
  }

  /** Begins a bucket with one item, and with the room and the kind of prefix of the one before it. */
  follow(before: number, bucket: number, item: Item): void {
    const { heap } = this;
    const prefix = this.sharedWith(before, 0, item);
    const least = bucketAt.bucketBytes(1, item.length, prefix);
    const usual = bucketAt.usedBytes(heap.view, heap.addressOf(before));
    const address = heap.place(bucket, Math.max(Math.min(usual, MAX_FOLLOWING_BYTES), least));
    bucketAt.begin(heap.view, address, 1, item, prefix);
    bucketAt.writeItem(heap.view, address, 0, item);
  }

  insert(bucket: number, slot: number, item: Item): void {
    const { heap } = this;
    const address = heap.addressOf(bucket);
    const prefix = bucketAt.prefixOf(heap.view, address);
    if (sharedLength(item, prefix) < prefix.length) {
      return this.write(bucket, this.itemsIn(bucket).toSpliced(slot, 0, item));
    }
    const growth = bucketAt.itemBytes(heap.view, address, item);
    const bytes = bucketAt.usedBytes(heap.view, address) + growth;
    const roomy = heap.grow(bucket, bytes, this.keysIn(bucket) * MAX_SPARE_PER_KEY);
    bucketAt.insertItem(heap, roomy, slot, item);
  }

  remove(bucket: number, slot: number): void {
    this.#freeRun(bucket, slot);
    bucketAt.removeItem(this.heap, this.heap.addressOf(bucket), slot);
  }

  #freeRun(bucket: number, slot: number): void {
    const run = this.runAt(bucket, slot);
    if (run !== NONE) this.runs.heap.free(run);
  }

  #setCell(bucket: number, slot: number, content: Scalar, isRun: boolean): void {
    const address = this.heap.addressOf(bucket);
    const { view } = this.heap;
    const type = isRun ? "u32" : this.runs.valueType;
    writeValue(view, bucketAt.cellAt(view, address, slot), type, content);
    bucketAt.setHasRun(view, address, slot, isRun);
  }
}
