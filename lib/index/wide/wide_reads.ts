import type { KeySlots } from "../../keys/arrays.ts";
import type { Codec } from "../../keys/key_traits.ts";
import { PROBE } from "../../keys/probe.ts";
import { type Span, spanOf } from "../../keys/span.ts";
import { areEqual } from "../../keys/traits.ts";
import type { Key, KeyArray, KeyType, NumberArray, Scalar } from "../../keys/types.ts";
import type { MapStore } from "../map/map_store.ts";
import { type Answers, newAnswers } from "../store/batches.ts";
import type { Pair } from "../store/sorted.ts";
import { Store } from "../store/store.ts";
import { ROUTED_KEYS, routeMany, takeRouted } from "./batch_routes.ts";
import type { Buckets } from "./buckets.ts";
import { Directory } from "./directory.ts";
import { NONE } from "./heap.ts";
import type { Parts, Shape } from "./parts.ts";
import { Ranks } from "./ranks.ts";

/** What a wide index must save besides its trees and sections. */
export interface WideState {
  entries: number;
  /** The link that every lookup begins with. */
  top: number;
}

/** Gets the slots [from, to) of a bucket, and says whether to go on. */
type Visit = (bucket: number, from: number, to: number) => boolean;

/** A count of more buckets than this uses ranks. */
const MAX_COUNTED_BUCKETS = 4;
const LAST = -1;
/** Fewer queries are as quickly answered one by one. */
const LEAST_ROUTED_KEYS = 16;

/** The reading half of a store of text or u128 keys. */
export abstract class WideReads extends Store<KeyType> {
  parts: Parts;
  directory: Directory;
  protected buckets: Buckets;
  protected entries: number;
  /** Kept up to date once it exists. */
  protected ranks?: Ranks = undefined;
  readonly #codec: Codec;

  constructor(map: MapStore, shape: Shape, parts: Parts, state: WideState) {
    super(map.trees, shape.valueType, shape.keyType);
    this.#codec = parts.buckets.codec;
    this.parts = parts;
    this.buckets = parts.buckets;
    this.directory = new Directory(map, parts.branches, state.top);
    this.entries = state.entries;
  }

  get size(): number {
    return this.entries;
  }

  get(query: Key): Scalar | undefined {
    return this.aim(query) ? this.#getIn(this.directory.route(PROBE)) : undefined;
  }

  has(query: Key): boolean {
    return this.get(query) !== undefined;
  }

  override getAll(query: Key, limit = Infinity): Scalar[] {
    if (!this.aim(query)) return [];
    const { buckets } = this;
    const bucket = this.directory.route(PROBE);
    const place = buckets.search(bucket);
    const length = place & 1 ? buckets.entriesAt(bucket, place >> 1) : 0;
    const values: Scalar[] = [];
    for (let i = 0; i < length && i < limit; i++) {
      values.push(buckets.valueAt(bucket, place >> 1, i));
    }
    return values;
  }

  override floor(query: Key): Pair<KeyType> | undefined {
    if (!this.#codec.encode(query)) return super.floor(query);
    return this.#floorIn(this.directory.route(PROBE), query);
  }

  override ceiling(query: Key): Pair<KeyType> | undefined {
    if (!this.#codec.encode(query)) return super.ceiling(query);
    return this.#ceilingIn(this.directory.route(PROBE), query);
  }

  findMany(keys: KeyArray, into: Answers = newAnswers(this.valueType, keys.length)): Answers {
    const blank = this.newChunk(1).values[0];
    for (let i = 0; i < keys.length; i++) {
      const bucket = this.#routed(keys, i);
      const value = bucket === NONE ? this.get(keys[i]) : this.#getIn(bucket);
      into.found[i] = value === undefined ? 0 : 1;
      into.values[i] = value ?? blank;
    }
    return into;
  }

  protected override nearestAt(
    side: "floor" | "ceiling",
    queries: KeyArray,
    i: number,
  ): Pair<KeyType> | undefined {
    const bucket = this.#routed(queries, i);
    if (bucket === NONE) return this[side](queries[i]);
    return side === "floor"
      ? this.#floorIn(bucket, queries[i])
      : this.#ceilingIn(bucket, queries[i]);
  }

  read(span: Span<KeyType>, keys: KeyArray, values: NumberArray): number {
    const { buckets } = this;
    const limit = Math.min(span.limit, keys.length, values.length);
    const slots: KeySlots = keys;
    let count = 0;
    if (limit === 0) return 0;
    this.#visit(span, (bucket, from, to) => {
      for (let i = from; i < to && count < limit; i++) {
        const slot = span.reverse ? to - 1 - (i - from) : i;
        const key = buckets.keyAt(bucket, slot);
        const entries = buckets.entriesAt(bucket, slot);
        for (let index = 0; index < entries && count < limit; index++) {
          slots[count] = key;
          values[count++] = buckets.valueAt(
            bucket,
            slot,
            span.reverse ? entries - 1 - index : index,
          );
        }
      }
      return count < limit;
    });
    return count;
  }

  count(span: Span<KeyType>): number {
    // Ranks are made from every bucket, and a file should not be read whole for them.
    const count = this.#countByScan(span, this.trees.isLoaded ? MAX_COUNTED_BUCKETS : Infinity);
    if (count !== undefined) return count;
    return Math.min(this.#rankOfEnd(span, "high") - this.#rankOfEnd(span, "low"), span.limit);
  }

  override countToRead(span: Span<KeyType>): number {
    return this.#countByScan(span, Infinity)!;
  }

  rank(query: Key): number {
    if (!this.#codec.encode(query)) {
      return this.count(spanOf({ lt: this.traits.checkQuery(query) }, this.keyType));
    }
    const bucket = this.directory.route(PROBE);
    return this.#rankOf(bucket, this.buckets.search(bucket) >> 1);
  }

  at(position: number): Pair<KeyType> {
    const { buckets } = this;
    const { bucket, offset } = this.#ranks().locate(position);
    let slot = 0;
    let index = offset;
    while (index >= buckets.entriesAt(bucket, slot)) index -= buckets.entriesAt(bucket, slot++);
    return [buckets.keyAt(bucket, slot), buckets.valueAt(bucket, slot, index)];
  }

  /** Puts a query in `PROBE`, unless no key can equal it. */
  protected aim(query: Key): boolean {
    if (this.#codec.encode(query)) return true;
    const key = this.traits.equalTo(query);
    return key !== undefined && this.#codec.encode(key);
  }

  protected countBuckets(): Ranks {
    const { buckets, directory } = this;
    return new Ranks(directory.fences.all(), (bucket) => buckets.entriesIn(bucket));
  }

  protected isWhole({ low, high, highIs }: Span<KeyType>): boolean {
    const { traits } = this;
    const all = spanOf({}, this.keyType);
    return areEqual(traits, low, all.low) && highIs === all.highIs &&
      areEqual(traits, high, all.high);
  }

  /** Gives up once it has passed over `maxBuckets`. */
  #countByScan(span: Span<KeyType>, maxBuckets: number): number | undefined {
    if (span.limit === 0) return 0;
    if (this.isWhole(span)) return Math.min(this.entries, span.limit);
    let count = 0;
    let buckets = 0;
    this.#visit(span, (bucket, from, to) => {
      count += this.buckets.entriesIn(bucket, from, to);
      return ++buckets < maxBuckets && count < span.limit;
    });
    return buckets < maxBuckets ? Math.min(count, span.limit) : undefined;
  }

  /** For each query of a batch in turn: puts it in `PROBE` and gives its bucket, or else NONE. */
  #routed(queries: KeyArray, i: number): number {
    if (queries.length < LEAST_ROUTED_KEYS) return NONE;
    if (i % ROUTED_KEYS === 0) routeMany(this.directory, this.buckets, queries, i);
    return takeRouted(i % ROUTED_KEYS);
  }

  #getIn(bucket: number): Scalar | undefined {
    const place = this.buckets.search(bucket);
    return place & 1 ? this.buckets.valueAt(bucket, place >> 1, 0) : undefined;
  }

  #floorIn(bucket: number, query: Key): Pair<KeyType> | undefined {
    const { buckets, directory } = this;
    const place = buckets.search(bucket);
    if (place & 1) return [query, buckets.valueAt(bucket, place >> 1, LAST)];
    if (place > 0) return this.#neighbour(query, bucket, (place >> 1) - 1, LAST);
    bucket = directory.fences.previous(bucket);
    if (bucket === NONE) return undefined;
    return this.#neighbour(query, bucket, buckets.keysIn(bucket) - 1, LAST);
  }

  #ceilingIn(bucket: number, query: Key): Pair<KeyType> | undefined {
    const { buckets, directory } = this;
    const place = buckets.search(bucket);
    if (place & 1) return [query, buckets.valueAt(bucket, place >> 1, 0)];
    if (place >> 1 < buckets.keysIn(bucket)) return this.#neighbour(query, bucket, place >> 1, 0);
    bucket = directory.fences.next(bucket);
    return bucket === NONE ? undefined : this.#neighbour(query, bucket, 0, 0);
  }

  #neighbour(query: Key, bucket: number, slot: number, index: number): Pair<KeyType> {
    return [this.buckets.keyBeside(bucket, slot, query), this.buckets.valueAt(bucket, slot, index)];
  }

  #bucketOfEnd(span: Span<KeyType>, end: "low" | "high"): number {
    if (end === "high" && span.highIs === "unbounded") return this.directory.lastBucket;
    this.#codec.encode(span[end]);
    return this.directory.route(PROBE);
  }

  /** Where in a bucket a span begins or ends. */
  #slotOfEnd(span: Span<KeyType>, end: "low" | "high", bucket: number): number {
    if (end === "high" && span.highIs === "unbounded") return this.buckets.keysIn(bucket);
    this.#codec.encode(span[end]);
    const place = this.buckets.search(bucket);
    return end === "high" && span.highIs !== "excluded" ? (place + 1) >> 1 : place >> 1;
  }

  /** Shows a span's part of each bucket, in the span's direction. */
  #visit(span: Span<KeyType>, visit: Visit): void {
    const { buckets, directory: { fences } } = this;
    let bucket = this.#bucketOfEnd(span, span.reverse ? "high" : "low");
    for (let isFirst = true; bucket !== NONE; isFirst = false) {
      const keys = buckets.keysIn(bucket);
      const from = isFirst || span.reverse ? this.#slotOfEnd(span, "low", bucket) : 0;
      const to = isFirst || !span.reverse ? this.#slotOfEnd(span, "high", bucket) : keys;
      if (!visit(bucket, from, to) || (span.reverse ? from > 0 : to < keys)) return;
      bucket = span.reverse ? fences.previous(bucket) : fences.next(bucket);
    }
  }

  #rankOfEnd(span: Span<KeyType>, end: "low" | "high"): number {
    const bucket = this.#bucketOfEnd(span, end);
    return this.#rankOf(bucket, this.#slotOfEnd(span, end, bucket));
  }

  #rankOf(bucket: number, slot: number): number {
    return this.#ranks().entriesBefore(bucket) + this.buckets.entriesIn(bucket, 0, slot);
  }

  #ranks(): Ranks {
    return this.ranks ??= this.countBuckets();
  }
}
