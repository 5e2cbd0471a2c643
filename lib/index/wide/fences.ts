// The list of buckets. A bucket's fence is a short key that is above every key before the bucket,
// and at most its first. It has the bucket's handle. The first fence is empty.
//
//   0   4  the bucket before
//   4   4  the bucket after
//   8   2  the bytes that this fence shares with the one before
//   10  2  its length
//   12     its bytes

import { compareRest, copyBytes, sharedLength } from "../../keys/bytes/slice.ts";
import type { Slice } from "../../keys/probe.ts";
import { type Heap, NONE } from "./heap.ts";

export const FIRST_BUCKET = 1;

const PREVIOUS = 0;
const NEXT = 4;
const SHARED = 8;
const LENGTH = 10;
const BYTES = 12;

export function fenceBytes(length: number): number {
  return BYTES + length;
}

export class Fences {
  constructor(readonly heap: Heap) {}

  previous(bucket: number): number {
    return this.heap.wordAt(bucket, PREVIOUS);
  }

  next(bucket: number): number {
    return this.heap.wordAt(bucket, NEXT);
  }

  sharedWithPrevious(bucket: number): number {
    return this.heap.halfWordAt(bucket, SHARED);
  }

  /** Good until the next fence is added. */
  keyOf(bucket: number): Slice {
    const address = this.heap.addressOf(bucket);
    const { view } = this.heap;
    return { view, start: address + BYTES, length: view.getUint16(address + LENGTH, true) };
  }

  /** Whether a key belongs to a bucket. */
  covers(bucket: number, key: Slice): boolean {
    const next = this.next(bucket);
    return this.#isReached(bucket, key) && (next === NONE || !this.#isReached(next, key));
  }

  /**
   * The last bucket, up to this one, whose fence is not above the key. The key shares its first
   * `known` bytes with this one's fence.
   */
  walkBack(bucket: number, key: Slice, known: number): number {
    const { heap } = this;
    for (;;) {
      const address = heap.addressOf(bucket);
      const { view } = heap;
      const rest = view.getUint16(address + LENGTH, true) - known;
      if (compareRest(key, known, view, address + BYTES + known, rest) >= 0) return bucket;
      bucket = view.getUint32(address + PREVIOUS, true);
      if (view.getUint16(address + SHARED, true) < known) return bucket;
    }
  }

  /** Lists a new bucket after `previous`, with the first `length` bytes of a key as its fence. */
  add(previous: number, key: Slice, length: number): number {
    const bucket = this.heap.allocate(fenceBytes(length));
    const address = this.heap.addressOf(bucket);
    this.heap.view.setUint16(address + LENGTH, length, true);
    copyBytes(key.view, key.start, this.heap.view, address + BYTES, length);
    if (previous !== NONE) {
      this.#link(bucket, this.next(previous));
      this.#link(previous, bucket);
    }
    return bucket;
  }

  remove(bucket: number): void {
    this.#link(this.previous(bucket), this.next(bucket));
    this.heap.free(bucket);
  }

  /** Every bucket, in order. */
  all(): number[] {
    const buckets: number[] = [];
    for (let bucket = FIRST_BUCKET; bucket !== NONE; bucket = this.next(bucket)) {
      buckets.push(bucket);
    }
    return buckets;
  }

  #isReached(bucket: number, key: Slice): boolean {
    const address = this.heap.addressOf(bucket);
    const { view } = this.heap;
    return compareRest(key, 0, view, address + BYTES, view.getUint16(address + LENGTH, true)) >= 0;
  }

  #link(before: number, after: number): void {
    const { heap } = this;
    heap.view.setUint32(heap.addressOf(before) + NEXT, after, true);
    if (after === NONE) return;
    const shared = sharedLength(this.keyOf(before), this.keyOf(after));
    heap.view.setUint32(heap.addressOf(after) + PREVIOUS, before, true);
    heap.view.setUint16(heap.addressOf(after) + SHARED, shared, true);
  }
}
