// All that depends on the type of a key. No other code asks which type it has.

import type { Key, KeyArray, KeyType, NumberType, Query, Scalar } from "./types.ts";

/** Bounds may be any number or bigint: one outside the key type still has its place in the order. */
export interface RangeOptions<T extends KeyType = NumberType> {
  gte?: Query<T>;
  gt?: Query<T>;
  lte?: Query<T>;
  lt?: Query<T>;
  /** Only keys that begin with this. For text. */
  prefix?: string;
  /** From the largest key down. Equal keys then come last inserted first. */
  reverse?: boolean;
  /** The most entries to give. */
  limit?: number;
}

/** A range as the stores read it. Its ends are keys of the type, in order, and belong to it. */
export interface Span<T extends KeyType = NumberType> {
  low: Scalar<T>;
  high: Scalar<T>;
  reverse: boolean;
  /** 0 for a range that no key can lie in. */
  limit: number;
  /** Text has no greatest key, nor one just below another: there, `high` may be either of these. */
  highIs?: "excluded" | "unbounded";
}

/** Widths of one key type compare with `<`. */
export type Width = number | bigint | string;

/** Many keys in one buffer. Key `i` lies from `starts[i]` to `starts[i + 1]`. */
export interface KeyBytes {
  bytes: Uint8Array;
  view: DataView;
  starts: Uint32Array;
}

/** Between a wide type's keys and bytes that sort as they do. Single keys pass through `PROBE`. */
export interface Codec<K extends Key = Key> {
  /** Returns false, and leaves no sense in `PROBE`, unless the query is of the type as it stands. */
  encode(query: unknown): query is K;
  /** The key whose bytes are the first `length` of `PROBE.view`. */
  decode(length: number): K;
  /** The same, sooner, for a key that shares so many bytes with the query that was last encoded. */
  decodeBeside?(length: number, query: K, shared: number): K;
  /** No more bytes than these keys take. */
  leastBytes(keys: ArrayLike<unknown>): number;
  /** Writes keys from place `from` on, if each takes just its least bytes. Returns whether it did. */
  encodeMany(keys: ArrayLike<unknown>, into: KeyBytes, from: number): boolean;
}

export interface KeyTraits<K extends Key = Key> {
  /** Absent for the types whose keys the kernel holds itself, as ordinals. */
  readonly codec?: Codec<K>;
  /** Whether any number or bigint is a query, and has its place among the keys. */
  readonly isNumeric: boolean;
  readonly least: K;

  /** Throws for a query that cannot be compared with these keys. */
  checkQuery(query: unknown): Key;
  /** The key that equals a query, if there is one. Throws for a query of another sort. */
  equalTo(query: unknown): K | undefined;
  /** A key that is about to be stored, as the type holds it. Refuses to round, wrap or cut it. */
  checkKey(key: unknown): K;

  /** Negative, 0 or positive. */
  compare(a: K, b: K): number;
  /** What stands for a key in `===`, a `Map` or a `Set`. */
  identity(key: K): Key;
  /** The least key above one that is not the greatest. */
  after(key: K): K;
  /** Exact, so that a range that lies inside another is always the narrower. */
  width(start: K, end: K): Width;
  span(options: RangeOptions<KeyType>, limit: number): Span<KeyType>;

  /** Filled with 0 or the empty string. */
  newArray(length: number): KeyArray;
  /** Keys to store: the array itself, or a copy. A wide type checks its keys as it encodes them. */
  arrayOf(array: unknown, name: string): KeyArray;
  /** Throws unless it is this type's own kind of array. */
  checkArray(array: unknown, name: string): void;
}
