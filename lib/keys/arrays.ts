// The arrays that a program passes, typed or plain, as the arrays of an index's own types.

import { describe } from "../errors.ts";
import { checkStorable, exactKey, keyBeyond } from "./ordinals.ts";
import {
  copyInto,
  isNumberArray,
  type Key,
  type KeyArray,
  type KeyType,
  newArray,
  type NumberArray,
  type NumberType,
  type Scalar,
  typeOfArray,
  TYPES,
  type ValueArray,
} from "./types.ts";

/** Of a plain array of bigints: i64 if that holds them all, or else the narrowest that could. */
function typeOfBigints(items: unknown[], mayBeWide: boolean): KeyType {
  const exceeds = (type: NumberType) =>
    items.some((item) => typeof item === "bigint" && item > TYPES[type].max);
  if (!exceeds("i64")) return "i64";
  return mayBeWide && exceeds("u64") ? "u128" : "u64";
}

function itemsOf(array: unknown, role: string): ArrayLike<unknown> {
  if (Array.isArray(array) || isNumberArray(array)) return array;
  throw new TypeError(
    `${role} must be a Uint32Array, BigUint64Array, BigInt64Array, Float64Array or plain Array, ` +
      `not ${describe(array)}`,
  );
}

export function typeOfItems(array: unknown, role: string, mayBeWide: boolean): KeyType {
  if (!Array.isArray(array)) return typeOfArray(itemsOf(array, role));
  if (typeof array[0] === "bigint") return typeOfBigints(array, mayBeWide);
  return mayBeWide && typeof array[0] === "string" ? "text" : "f64";
}

/** The array itself, or a copy in the type. Refuses to round. */
export function numbersAs(
  array: unknown,
  type: NumberType,
  name: string,
  role: "key" | "value",
): NumberArray {
  if (isNumberArray(array) && typeOfArray(array) === type) return array;
  const items = itemsOf(array, name);
  const numbers = newArray(type, items.length);
  for (let i = 0; i < items.length; i++) numbers[i] = checkStorable(items[i], type, role);
  return numbers;
}

/** For the wide types, whose keys come in plain arrays. */
export function plainArrayOf(array: unknown, name: string): string[] | bigint[] {
  const items = itemsOf(array, name);
  return Array.isArray(items) ? items : Array.prototype.slice.call(items);
}

export function checkPlainArray(array: unknown, name: string): void {
  if (!Array.isArray(array)) {
    throw new TypeError(`${name} must be an Array, not ${describe(array)}`);
  }
}

/**
 * A plain array of queries as keys of a type: for each, the nearest key up (`way` 1) or down (-1),
 * or only an equal one (0). `misses` are the places of the queries that have no such key.
 */
export function nearestKeys(queries: readonly Scalar[], type: NumberType, way: -1 | 0 | 1) {
  const keys = newArray(type, queries.length);
  const misses: number[] = [];
  for (let i = 0; i < queries.length; i++) {
    const key = way === 0 ? exactKey(queries[i], type) : keyBeyond(queries[i], type, way, false);
    if (key === undefined) misses.push(i);
    else keys[i] = key;
  }
  return { keys, misses };
}

/** Keys of any one type, to be written. The writer answers for their type. */
export type KeySlots = { [index: number]: Key };

/** The same for values. */
export type ValueSlots = { [index: number]: unknown };

/** A new array of `count` items, no more than `array` has: for each, the one at its place there. */
export function gathered<A extends KeyArray | ValueArray>(
  array: A,
  count: number,
  placeOf: (i: number) => number,
): A {
  const items = array.slice(0, count);
  const slots: ValueSlots = items;
  for (let i = 0; i < count; i++) slots[i] = array[placeOf(i)];
  return items as A;
}

/** The items at the places that pass a test. */
export function filtered<A extends KeyArray | ValueArray>(
  array: A,
  isKept: (place: number) => boolean,
): A {
  const places = newArray("u32", array.length);
  let count = 0;
  for (let place = 0; place < array.length; place++) if (isKept(place)) places[count++] = place;
  return gathered(array, count, (i) => places[i]);
}

/** The items of some arrays of one kind, in turn. A single array is not copied. */
export function concatenated<A extends KeyArray>(...parts: A[]): A {
  if (parts.length === 1) return parts[0];
  const numbers = (parts as KeyArray[]).filter(isNumberArray);
  if (numbers.length === 0) return Array.prototype.concat.apply([], parts) as A;
  const whole = newArray(
    typeOfArray(parts[0]),
    numbers.reduce((sum, part) => sum + part.length, 0),
  );
  numbers.reduce((at, part) => (copyInto(whole, part, at), at + part.length), 0);
  return whole as A;
}

/** The first items, without a copy where the array is a typed one. */
export function headOf<A extends KeyArray>(array: A, count: number): A {
  return (isNumberArray(array) ? array.subarray(0, count) : array.slice(0, count)) as A;
}

/** How many places from 0 on pass a test that all later ones fail, by binary search. */
export function countLeading(length: number, passes: (place: number) => boolean): number {
  let from = 0;
  for (let to = length; from < to;) {
    const middle = (from + to) >>> 1;
    if (passes(middle)) from = middle + 1;
    else to = middle;
  }
  return from;
}
