import type { SavedArrays } from "../../arrays/section.ts";
import { concatenated } from "../../keys/arrays.ts";
import { encodeStorable } from "../../keys/bytes/key_list.ts";
import { sharedLength } from "../../keys/bytes/slice.ts";
import { checkStorable } from "../../keys/ordinals.ts";
import { PROBE } from "../../keys/probe.ts";
import type { Span } from "../../keys/span.ts";
import type { Key, KeyArray, KeyType, Scalar } from "../../keys/types.ts";
import type { Explanation } from "../../tree/inspect/explain.ts";
import type { IndexStats } from "../../tree/inspect/stats.ts";
import type { Recipe } from "../../tree/settings.ts";
import type { Trees } from "../../tree/trees.ts";
import { MapStore } from "../map/map_store.ts";
import type { Chunk } from "../store/sorted.ts";
import type { Saved } from "../store/store.ts";
import type { Item } from "./bucket.ts";
import { itemOf, roomFor } from "./buckets.ts";
import { buildParts, type WideOptions } from "./build.ts";
import { Directory } from "./directory.ts";
import { footprint, NONE } from "./heap.ts";
import { explainWide, measureWide } from "./inspect.ts";
import { bestCut, HEAPS, Parts, type Shape } from "./parts.ts";
import { verifyWide } from "./verify.ts";
import { WideReads, type WideState } from "./wide_reads.ts";

/** The bytes and the addresses of each heap. */
const ARRAYS = Array.from({ length: 2 * HEAPS }, (_, i) => `wide${i}`);
const PROGRESS_STEP = 4096;
/** From this many entries on, a change that doubles or empties the store builds it anew. */
const MIN_BULK_ENTRIES = 1024;
/** The keys of all entries are only written out if they take at most this many times the store. */
const MAX_EXPANSION = 8;
const DELETE_PIECE = 32;

/** Text or u128 keys in buckets, which a numeric map over their fences leads to. */
export class WideStore extends WideReads {
  /** The bucket that the last two keys went to, or else NONE. Keys that come in order stay there. */
  #usual = NONE;
  #latest = NONE;

  static build(keys: KeyArray, options: WideOptions, recipe?: Recipe): WideStore {
    const { map, shape, parts, top } = buildParts(keys, options, recipe);
    return new WideStore(map, shape, parts, { entries: keys.length, top });
  }

  /** Reads nothing of the arrays yet. */
  static open(
    trees: Trees,
    types: Omit<Shape, "settings">,
    state: WideState,
    saved: SavedArrays,
  ): WideStore {
    const heaps = Array.from({ length: HEAPS }, (_, i) => ({
      bytes: saved.take<Uint8Array>(ARRAYS[2 * i], Uint8Array),
      addresses: saved.take<Uint32Array>(ARRAYS[2 * i + 1], Uint32Array),
    }));
    const isSound = trees.keyType === "i64" &&
      [state.entries, state.top].every((number) => Number.isInteger(number) && number >= 0);
    if (!isSound) throw new RangeError("its fields for wide keys contradict each other");
    const shape = { ...types, settings: trees.recipe.settings };
    return new WideStore(new MapStore(trees, "u32"), shape, new Parts(shape, heaps), state);
  }

  override saved(): Saved {
    const wide: WideState = { entries: this.entries, top: this.directory.top };
    const sections = this.parts.heaps.flatMap((heap) => heap.sections());
    return {
      fields: { wide },
      arrays: Object.fromEntries(ARRAYS.map((name, i) => [name, sections[i]])),
    };
  }

  override get memoryBytes(): number {
    return this.parts.heaps.reduce(
      (sum, heap) => sum + heap.memoryBytes,
      this.directory.map.memoryBytes,
    );
  }

  override canReadAll(): boolean {
    const { buckets, fences, liveBytes } = this.parts;
    const bytes = fences.all().reduce((sum, bucket) => sum + buckets.fullKeyBytes(bucket), 0);
    return bytes <= MAX_EXPANSION * liveBytes;
  }

  insert(key: Key, value: Scalar): void {
    this.#store(key, value, false);
  }

  set(key: Key, value: Scalar): void {
    this.#store(key, value, true);
  }

  /** Returns how many entries the key had. */
  delete(query: Key): number {
    if (!this.aim(query)) return 0;
    const { buckets } = this;
    const bucket = this.directory.route(PROBE);
    const place = buckets.search(bucket);
    if (!(place & 1)) return 0;
    const removed = buckets.entriesAt(bucket, place >> 1);
    buckets.remove(bucket, place >> 1);
    this.#changed(bucket, -removed);
    this.#tidy(bucket);
    return removed;
  }

  /** If any key cannot be stored, none is. */
  withEntries({ keys, values }: Chunk<KeyType>, onProgress?: (done: number) => void): this {
    if (keys.length >= Math.max(MIN_BULK_ENTRIES, this.size) && this.canReadAll()) {
      const old = this.readAll();
      const all = { keys: concatenated(old.keys, keys), values: concatenated(old.values, values) };
      return this.#reload(all, onProgress);
    }
    for (const key of keys) encodeStorable(key, this.traits);
    for (let i = 0; i < keys.length; i++) {
      this.insert(keys[i], values[i]);
      if (i % PROGRESS_STEP === 0) onProgress?.(i / keys.length);
    }
    onProgress?.(1);
    return this;
  }

  withoutKeys(keys: Iterable<Key>): this {
    for (const key of keys) this.delete(key);
    return this;
  }

  override deleteRange(span: Span<KeyType>): this {
    const isBulk = this.size >= MIN_BULK_ENTRIES && span.limit > 0 && this.isWhole(span);
    if (isBulk) return this.#reload(this.newChunk(0));
    const { keys, values } = this.newChunk(DELETE_PIECE);
    for (let count = DELETE_PIECE; count === DELETE_PIECE;) {
      count = this.read(span, keys, values);
      this.withoutKeys(keys.slice(0, count));
    }
    return this;
  }

  override explain(query: Key): Explanation {
    return explainWide(this, query);
  }

  override measure(): IndexStats<KeyType> {
    this.directory.map.renewer.settle();
    return measureWide(this, super.measure());
  }

  verify(): void {
    verifyWide(this);
  }

  #store(key: Key, value: Scalar, replaces: boolean): void {
    const { buckets, valueType } = this;
    encodeStorable(key, this.traits);
    value = checkStorable(value, valueType, "value");
    const isUsual = this.#usual !== NONE && this.directory.fences.covers(this.#usual, PROBE);
    const bucket = isUsual ? this.#usual : this.directory.route(PROBE);
    this.#usual = bucket === this.#latest ? bucket : NONE;
    this.#latest = bucket;
    const place = isUsual ? buckets.searchAtEnd(bucket) : buckets.search(bucket);
    const slot = place >> 1;
    if (place & 1 && replaces) {
      const replaced = buckets.entriesAt(bucket, slot);
      buckets.setValue(bucket, slot, value);
      buckets.runs.heap.shrink();
      return this.#changed(bucket, 1 - replaced);
    }
    if (place & 1) {
      buckets.appendValue(bucket, slot, value);
    } else if (buckets.keysIn(bucket) < this.parts.bucketKeys) {
      buckets.insert(bucket, slot, itemOf(PROBE, value, valueType));
    } else if (isUsual && slot === this.parts.bucketKeys) {
      return this.#changed(this.#append(bucket, itemOf(PROBE, value, valueType)), 1);
    } else {
      this.#split(bucket);
      return this.#store(key, value, replaces);
    }
    this.#changed(bucket, 1);
  }

  #changed(bucket: number, entries: number): void {
    this.version++;
    this.entries += entries;
    if (entries !== 0) this.ranks?.add(bucket, entries);
  }

  /** All that may run out of memory comes before the old bucket changes. */
  #split(bucket: number): void {
    const { buckets } = this;
    const items = buckets.itemsIn(bucket);
    const shared = items.map((item, i) => i === 0 ? 0 : sharedLength(items[i - 1], item));
    const margin = Math.ceil(items.length / 3);
    const cut = bestCut(margin, items.length - margin, shared);
    const left = items.slice(0, cut);
    const right = items.slice(cut);
    buckets.heap.reserve(footprint(roomFor(left)) + footprint(roomFor(right)));
    const added = this.#addBucket(
      bucket,
      right[0],
      shared[cut],
      (added) => buckets.write(added, right),
    );
    buckets.write(bucket, left);
    this.ranks?.split(bucket, added, buckets.entriesIn(added));
  }

  /** Leaves a full bucket as it is, and begins one like it with a key that follows all of its own. */
  #append(bucket: number, item: Item): number {
    const { buckets } = this;
    const shared = buckets.sharedWith(bucket, this.parts.bucketKeys - 1, item);
    const added = this.#addBucket(
      bucket,
      item,
      shared,
      (added) => buckets.follow(bucket, added, item),
    );
    this.ranks?.split(bucket, added, 0);
    return this.#usual = this.#latest = added;
  }

  /** A bucket after another. Its first key shares so many bytes with the key before it. */
  #addBucket(previous: number, first: Item, shared: number, fill: (added: number) => void): number {
    const { buckets, directory, directory: { fences } } = this;
    const added = fences.add(previous, first, shared + 1);
    try {
      fill(added);
      directory.enter(added);
    } catch (error) {
      buckets.heap.free(added);
      fences.remove(added);
      throw error;
    }
    return added;
  }

  /** Merges a bucket that has become empty or sparse with a neighbour, and gives memory back. */
  #tidy(bucket: number): void {
    const { buckets, directory: { fences } } = this;
    const keys = buckets.keysIn(bucket);
    const room = this.parts.bucketKeys / 2 - keys;
    const takesIn = (other: number) =>
      other !== NONE && (keys === 0 || buckets.keysIn(other) <= room);
    if (room > 0) {
      if (takesIn(fences.previous(bucket))) this.#merge(fences.previous(bucket), bucket);
      else if (takesIn(fences.next(bucket))) this.#merge(bucket, fences.next(bucket));
    }
    for (const heap of this.parts.heaps) heap.shrink();
  }

  #merge(left: number, right: number): void {
    const { buckets, directory } = this;
    const moved = buckets.itemsIn(right);
    if (moved.length > 0) buckets.write(left, [...buckets.itemsIn(left), ...moved]);
    this.#usual = this.#latest = NONE;
    directory.leave(right);
    directory.fences.remove(right);
    buckets.heap.free(right);
    this.ranks?.merge(left, right);
  }

  /** Builds the store anew from these entries. Changes nothing if it throws. */
  #reload({ keys, values }: Chunk<KeyType>, onProgress?: (done: number) => void): this {
    const { keyType, trees } = this;
    const { map, parts, top } = buildParts(keys, { keyType, values, onProgress }, trees.recipe);
    trees.replace(0, trees.partitions.length, map.trees);
    this.parts = parts;
    this.buckets = parts.buckets;
    this.directory = new Directory(this.directory.map, parts.branches, top);
    this.#usual = this.#latest = NONE;
    this.ranks &&= this.countBuckets();
    this.entries = keys.length;
    this.version++;
    return this;
  }
}
