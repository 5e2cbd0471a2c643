import type { KeySlots, ValueSlots } from "../../keys/arrays.ts";
import type { KeyTraits } from "../../keys/key_traits.ts";
import { type RangeOptions, type Span, spanOf } from "../../keys/span.ts";
import { TRAITS } from "../../keys/traits.ts";
import type {
  ArrayOf,
  Key,
  KeyArray,
  KeyType,
  NumberArray,
  NumberType,
  Query,
  Scalar,
  ValueArray,
  ValueType,
} from "../../keys/types.ts";
import { blankOf, newValues } from "../../keys/values.ts";
import type { Answers } from "./batches.ts";
import { type Kind, type Visitor, type Walked, Walker } from "./iterate.ts";

/** Keys, and their values at the same positions. */
export interface Chunk<T extends KeyType = NumberType, V extends ValueType = NumberType> {
  keys: ArrayOf<T>;
  values: ArrayOf<V>;
}

/** The entries that a batch of floors or ceilings found, at the places of its queries. */
export interface Neighbours<K = NumberArray, V extends ValueArray = NumberArray>
  extends Answers<V> {
  keys: K;
}

export type Pair<T extends KeyType = NumberType, V extends ValueType = NumberType> = [
  key: Scalar<T>,
  value: Scalar<V>,
];

/**
 * Entries in key order. All reading can be done through `read` and `count`, and is here. A subclass
 * overrides what it can do faster.
 */
export abstract class Sorted<T extends KeyType, V extends ValueType> {
  readonly traits: KeyTraits;
  /** Counts changes, so that iterators and the cached statistics notice them. */
  version = 0;
  /** Has the entries now, if they have moved. Iterators go on there. */
  successor?: Sorted<T, V> = undefined;
  #one?: Chunk<T, V>;
  #walker?: Walker<T, V>;

  constructor(readonly keyType: T, readonly valueType: V) {
    this.traits = TRAITS[keyType];
  }

  abstract get size(): number;

  /** All the memory that it holds now. */
  abstract get memoryBytes(): number;

  /** Whether it may keep the buffers of its iterators, with the last entries that they read. */
  abstract get keepsBuffers(): boolean;

  /** Copies entries to the arrays' start, until the span, its limit or the arrays end. */
  abstract read(span: Span<T>, keys: ArrayOf<T>, values: ArrayOf<V>): number;

  abstract count(span: Span<T>): number;

  /** Throws a DamagedIndexError that names the first broken invariant. */
  abstract verify(): void;

  /** What a batch gives as the key where it finds no entry. */
  get blankKey(): Key {
    return this.traits.newArray(1)[0];
  }

  /** From a program's bounds, unchecked. */
  spanOf(options: RangeOptions<KeyType>): Span<T> {
    return spanOf(options, this.keyType);
  }

  newChunk(length: number): Chunk<T, V> {
    return {
      keys: this.traits.newArray(length) as ArrayOf<T>,
      values: newValues(this.valueType, length),
    };
  }

  newNeighbours(length: number): Neighbours<ArrayOf<T>, ArrayOf<V>> {
    return { ...this.newChunk(length), found: new Uint8Array(length) };
  }

  readAll(span: Span<T> = spanOf({}, this.keyType)): Chunk<T, V> {
    const chunk = this.newChunk(this.countToRead(span));
    this.read(span, chunk.keys, chunk.values);
    return chunk;
  }

  /**
   * Whether `readAll` takes memory in proportion to the store. It does not where long keys are kept
   * once for many entries, and bulk work must then go entry by entry.
   */
  canReadAll(): boolean {
    return true;
  }

  /** A map scans instead, since its `count` would make every later update keep ranks. */
  countToRead(span: Span<T>): number {
    return this.count(span);
  }

  /** Every entry of a key of the index's own type. */
  entriesOf(key: Scalar<T>, limit = Infinity): Chunk<T, V> {
    return this.readAll({ low: key, high: key, reverse: false, limit });
  }

  first(options: RangeOptions<KeyType>): Pair<T, V> | undefined {
    const { keys, values } = this.#one ?? this.newChunk(1);
    if (this.keepsBuffers) this.#one ??= { keys, values };
    return this.read(spanOf(options, this.keyType), keys, values)
      ? [keys[0] as Scalar<T>, values[0] as Scalar<V>]
      : undefined;
  }

  /** The last entry at or below a query. Like all single queries, it comes unchecked. */
  floor(query: Query<T>): Pair<T, V> | undefined {
    return this.first({ lte: this.traits.checkQuery(query), reverse: true });
  }

  /** The first entry at or above a query. */
  ceiling(query: Query<T>): Pair<T, V> | undefined {
    return this.first({ gte: this.traits.checkQuery(query) });
  }

  getAll(query: Query<T>, limit = Infinity): Scalar<V>[] {
    const key = this.traits.equalTo(query);
    return key === undefined
      ? []
      : [...this.entriesOf(key as Scalar<T>, limit).values] as Scalar<V>[];
  }

  /** `floor` for each key. Where there is none, the key and the value are blank. Arrays come checked. */
  floorMany(
    keys: ArrayOf<T>,
    into: Neighbours<ArrayOf<T>, ArrayOf<V>> = this.newNeighbours(keys.length),
  ): Neighbours<ArrayOf<T>, ArrayOf<V>> {
    return this.#answerEach(keys, into, "floor");
  }

  ceilingMany(
    keys: ArrayOf<T>,
    into: Neighbours<ArrayOf<T>, ArrayOf<V>> = this.newNeighbours(keys.length),
  ): Neighbours<ArrayOf<T>, ArrayOf<V>> {
    return this.#answerEach(keys, into, "ceiling");
  }

  /**
   * The entries, keys or values of a span. The entries of one key are read together, when the first
   * of them is reached. If the store changes, reading goes on from the next key as the store is then.
   */
  iterate<W extends Kind>(span: Span<T>, kind: W): Generator<Walked<T, V>[W], undefined> {
    return this.#takeWalker().iterate(span, kind);
  }

  /** Calls `callback(value, key, owner)` for every entry, by the rules of `iterate`. */
  forEach<O>(callback: Visitor<T, V, O>, owner: O): void {
    this.#takeWalker().forEach(spanOf({}, this.keyType), callback, owner);
  }

  /** Is called for each query of a batch in turn. */
  protected nearestAt(
    side: "floor" | "ceiling",
    queries: ArrayOf<T>,
    i: number,
  ): Pair<T, V> | undefined {
    return this[side](queries[i] as Query<T>);
  }

  #takeWalker(): Walker<T, V> {
    const walker = this.#walker ?? new Walker<T, V>(this);
    if (this.keepsBuffers) this.#walker = walker;
    return walker;
  }

  #answerEach(
    queries: ArrayOf<T>,
    into: Neighbours<ArrayOf<T>, ArrayOf<V>>,
    side: "floor" | "ceiling",
  ): Neighbours<ArrayOf<T>, ArrayOf<V>> {
    const { blankKey } = this;
    const blank = blankOf(this.valueType);
    const keys: KeySlots = into.keys;
    const values: ValueSlots = into.values;
    for (let i = 0; i < queries.length; i++) {
      const entry = this.nearestAt(side, queries, i);
      into.found[i] = entry ? 1 : 0;
      keys[i] = entry ? entry[0] : blankKey;
      values[i] = entry ? entry[1] : blank;
    }
    return into;
  }
}

/** Entries that change in place: what a CarmiMap needs. Its arrays come checked, and nothing else. */
export interface Form<V extends ValueType = ValueType> extends Sorted<KeyType, V> {
  get(query: Key): Scalar<V> | undefined;
  has(query: Key): boolean;
  findMany(keys: KeyArray, into?: Answers<ArrayOf<V>>): Answers<ArrayOf<V>>;
  /** How many entries lie below a query. Like `at`, it needs the index in memory as a whole. */
  rank(query: Key): number;
  /** The entry at a position, which is a whole number from 0 to `size - 1`. */
  at(position: number): Pair<KeyType, V>;
  insert(key: Key, value: Scalar<V>): void;
  set(key: Key, value: Scalar<V>): void;
  /** Returns how many entries the key had. */
  delete(query: Key): number;
  /** Each entry comes after any equal ones. If any key cannot be stored, none is. */
  withEntries(entries: Chunk<KeyType, V>): unknown;
  /** Removes a span that is empty or has no limit. */
  deleteRange(span: Span<KeyType>): unknown;
}
