import { describe, OutOfMemoryError } from "../errors.ts";
import { F64, I64, U32, U64 } from "../kernel/layout.ts";

/** The type of an index's values, and of keys that fit 64 bits. */
export type NumberType = "u32" | "u64" | "i64" | "f64";

/** The types of keys that may take more than 64 bits. Text is in the order of its UTF-8 bytes. */
export type WideType = "u128" | "text";

/** The type of an index's keys. */
export type KeyType = NumberType | WideType;

/** The type of keys that are arrays, with a part of each of these types. */
export type CompoundType = readonly KeyType[];

/** The type of a map's values. With "any", they are whatever the program gives it. */
export type ValueType = NumberType | "any";

/** The array that holds a type: a typed one for a number type, and else a plain one. */
export type ArrayOf<T extends KeyType | ValueType, Any = unknown> = {
  u32: Uint32Array;
  u64: BigUint64Array;
  i64: BigInt64Array;
  f64: Float64Array;
  u128: bigint[];
  text: string[];
  any: Any[];
}[T];

/** Any typed array of keys or values. */
export type NumberArray = ArrayOf<NumberType>;

/** Any array of keys. */
export type KeyArray = ArrayOf<KeyType>;

/** Any array of values. */
export type ValueArray = ArrayOf<ValueType>;

/** One key or value: `string` for text, `bigint` for integers past 32 bits, else `number`. */
export type Scalar<T extends KeyType | ValueType = NumberType, Any = unknown> = T extends "any"
  ? Any
  : T extends "text" ? string
  : T extends "u64" | "i64" | "u128" ? bigint
  : number;

/** One key of any type. */
export type Key = Scalar<KeyType>;

/** What keys of a type can be compared with: text with strings, the rest with any number. */
export type Query<T extends KeyType = KeyType> = {
  u32: Scalar;
  u64: Scalar;
  i64: Scalar;
  f64: Scalar;
  u128: Scalar;
  text: string;
}[T];

/** A key of a compound type. */
export type Parts<P extends CompoundType> = { -readonly [I in keyof P]: Scalar<P[I]> };

/** What such keys can be compared with. */
export type PartsQuery<P extends CompoundType> = { readonly [I in keyof P]: Query<P[I]> };

/** The type that an array holds. Plain bigints get the first of i64, u64 and u128 that fits them. */
export type TypeOf<A> = A extends Uint32Array ? "u32"
  : A extends BigUint64Array ? "u64"
  : A extends BigInt64Array ? "i64"
  : A extends Float64Array | readonly number[] ? "f64"
  : A extends readonly string[] ? "text"
  : A extends readonly bigint[] ? "i64" | "u64" | "u128"
  : "f64";

interface ArrayClass {
  new (length: number): NumberArray;
  new (buffer: ArrayBufferLike, byteOffset?: number, length?: number): NumberArray;
  readonly BYTES_PER_ELEMENT: number;
}

export interface TypeTraits {
  readonly Array: ArrayClass;
  readonly bytes: number;
  /** The kernel's name for the type. */
  readonly code: number;
  readonly min: Scalar;
  readonly max: Scalar;
}

export const TYPES: Record<NumberType, TypeTraits> = {
  u32: { Array: Uint32Array, bytes: 4, code: U32, min: 0, max: 2 ** 32 - 1 },
  u64: { Array: BigUint64Array, bytes: 8, code: U64, min: 0n, max: 2n ** 64n - 1n },
  i64: { Array: BigInt64Array, bytes: 8, code: I64, min: -(2n ** 63n), max: 2n ** 63n - 1n },
  f64: { Array: Float64Array, bytes: 8, code: F64, min: -Infinity, max: Infinity },
};

export const NUMBER_TYPES = Object.keys(TYPES) as NumberType[];

export const MAX_U128 = 2n ** 128n - 1n;

/** The most entries that one build takes. Positions in the input are 31-bit. */
export const MAX_ENTRIES = 2 ** 31 - 1;

export function isWide(type: KeyType): type is WideType {
  return !(type in TYPES);
}

export function isBig(type: NumberType): boolean {
  return type === "u64" || type === "i64";
}

export function checkType(type: unknown, role: string): NumberType {
  if (NUMBER_TYPES.includes(type as NumberType)) return type as NumberType;
  throw new TypeError(`${role} must be one of ${NUMBER_TYPES.join(", ")}, not ${describe(type)}`);
}

// By tag rather than by class, so that arrays from a frame or a VM context pass too.
const TYPE_BY_TAG = new Map(NUMBER_TYPES.map((type) => [TYPES[type].Array.name, type]));

/** The name of a typed array's kind. */
export function tagOf(array: unknown): string {
  return (array as NumberArray | undefined)?.[Symbol.toStringTag] ?? "";
}

export function isNumberArray(array: unknown): array is NumberArray {
  return TYPE_BY_TAG.has(tagOf(array));
}

export function typeOfArray(array: unknown, role = "keys"): NumberType {
  const type = TYPE_BY_TAG.get(tagOf(array));
  if (type) return type;
  throw new TypeError(
    `${role} must be a Uint32Array, BigUint64Array, BigInt64Array or Float64Array, ` +
      `not ${describe(array)}`,
  );
}

export function checkArray(array: unknown, type: NumberType, role: string): void {
  const wanted = TYPES[type].Array;
  if ((array as object)?.constructor !== wanted && tagOf(array) !== wanted.name) {
    throw new TypeError(`${role} must be a ${wanted.name}, not ${describe(array)}`);
  }
}

export function newArray<T extends NumberType>(type: T, length: number): ArrayOf<T> {
  try {
    return new TYPES[type].Array(length) as ArrayOf<T>;
  } catch (cause) {
    throw new OutOfMemoryError(`out of memory: no room for ${length} numbers`, { cause });
  }
}

export function newBytes(length: number): Uint8Array<ArrayBuffer> {
  try {
    return new Uint8Array(length);
  } catch (cause) {
    throw new OutOfMemoryError(`out of memory: no room for ${length} bytes`, { cause });
  }
}

/** Memory costs nothing until it is written, so a growing array is best copied seldom. */
export const GROWTH = 4;

/** A copy of the array with room for at least `length` numbers. */
export function grown<A extends NumberArray>(array: A, length: number): A {
  const larger = newArray(
    typeOfArray(array),
    Math.max(length, Math.min(GROWTH * array.length, MAX_ENTRIES)),
  );
  copyInto(larger, array);
  return larger as A;
}

/** `target.set`, for arrays whose kinds match though the compiler cannot know it. */
export function copyInto(target: NumberArray, source: NumberArray, offset = 0): void {
  const numbers: { set(source: ArrayLike<Scalar>, offset: number): void } = target;
  numbers.set(source, offset);
}

/** The same memory as 32-bit words, low word first. Reading these makes no bigint. */
export function wordsOf(array: NumberArray): Uint32Array {
  return new Uint32Array(array.buffer, array.byteOffset, array.byteLength / 4);
}

export function bytesOf(array: ArrayBufferView): Uint8Array {
  return new Uint8Array(array.buffer, array.byteOffset, array.byteLength);
}

/** The first index in [from, to) of a sorted array whose key is not below `key`, or `to`. */
export function lowerBound(
  keys: ArrayLike<Scalar>,
  key: Scalar,
  from = 0,
  to = keys.length,
): number {
  while (from < to) {
    const middle = (from + to) >>> 1;
    if (keys[middle] < key) from = middle + 1;
    else to = middle;
  }
  return from;
}

/** The first index in [from, to) of a sorted array whose key is above `key`, or `to`. */
export function upperBound(
  keys: ArrayLike<Scalar>,
  key: Scalar,
  from = 0,
  to = keys.length,
): number {
  while (from < to) {
    const middle = (from + to) >>> 1;
    if (keys[middle] <= key) from = middle + 1;
    else to = middle;
  }
  return from;
}

/** Checks the arrays that an index is built from. */
export function checkEntries(keys: NumberArray, values?: NumberArray): void {
  typeOfArray(keys);
  if (values !== undefined) typeOfArray(values, "values");
  checkValues(keys.length, values);
}

/** Checks that there is a value for each of this many keys, if there are any. */
export function checkValues(keys: number, values: ValueArray | undefined): void {
  if (keys > MAX_ENTRIES) {
    throw new RangeError(`cannot index ${keys} keys: the limit is ${MAX_ENTRIES}`);
  }
  if (values !== undefined && values.length !== keys) {
    throw new RangeError(`there are ${keys} keys but ${values.length} values`);
  }
}
