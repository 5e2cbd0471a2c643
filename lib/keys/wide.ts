// Single keys of the wide types: their order, their limits, and their neighbours.

import { describe } from "../errors.ts";
import { checkQuery } from "./ordinals.ts";
import { type Key, MAX_U128, type Scalar, type WideType } from "./types.ts";

/** The most bytes of UTF-8 in a stored key of text. */
export const MAX_TEXT_BYTES = 65535;

const MAX_BYTES_PER_UNIT = 3;
const FIRST_SURROGATE = 0xd800;
const PAST_SURROGATES = 0xe000;
const MAX_CODE_POINT = 0x10ffff;

/** Text that has a place in the order. A lone surrogate has no bytes in UTF-8, and so none. */
export function checkText(query: unknown): string {
  if (typeof query !== "string") {
    throw new TypeError(`a key must be a string, not ${describe(query)}`);
  }
  if (query.isWellFormed()) return query;
  throw new RangeError(`the key ${describe(query)} has a lone surrogate, which UTF-8 cannot hold`);
}

/** A key that is about to be stored, as the type holds it. Refuses to round, wrap or cut it. */
export function checkWideKey(key: unknown, type: WideType): Scalar<WideType> {
  if (type === "u128") return checkU128(checkQuery(key));
  const text = checkText(key);
  if (text.length * MAX_BYTES_PER_UNIT <= MAX_TEXT_BYTES) return text;
  const { length } = new TextEncoder().encode(text);
  if (length <= MAX_TEXT_BYTES) return text;
  throw new RangeError(
    `cannot store the key ${describe(text)}: ` +
      `it has ${length} bytes of UTF-8, and the limit is ${MAX_TEXT_BYTES}`,
  );
}

function checkU128(key: Scalar): bigint {
  if (!(key >= 0 && key <= MAX_U128) || (typeof key === "number" && !Number.isInteger(key))) {
    throw new RangeError(`cannot store the key ${key}: it is not a number of type u128`);
  }
  if (typeof key === "number" && !Number.isSafeInteger(key)) {
    throw new RangeError(`cannot store the key ${key}: past 2^53, pass a bigint`);
  }
  return BigInt(key);
}

/** The nearest u128 from a query up (`way` 1) or down (-1), the query too unless `strict`. */
export function u128Beyond(query: Scalar, way: 1 | -1, strict: boolean): bigint | undefined {
  if (Number.isNaN(checkQuery(query))) throw new RangeError("NaN has no place among the keys");
  if (query < 0) return way > 0 ? 0n : undefined;
  if (query > MAX_U128) return way > 0 ? undefined : MAX_U128;
  const floor = typeof query === "bigint" ? query : BigInt(Math.floor(query));
  if (floor == query ? !strict : way < 0) return floor;
  const key = floor + BigInt(way);
  return key < 0n || key > MAX_U128 ? undefined : key;
}

/** Surrogates stand for the highest code points, though U+E000 to U+FFFF follow them in UTF-16. */
function weightOf(unit: number): number {
  return unit >= FIRST_SURROGATE && unit < PAST_SURROGATES ? unit + 0x10000 : unit;
}

/** Negative, 0 or positive, for two keys of any one type. For text, `<` is not the keys' order. */
export function compareKeys(a: Key, b: Key): number {
  if (typeof a !== "string" || typeof b !== "string") return Number(a > b) - Number(a < b);
  const shared = Math.min(a.length, b.length);
  let at = 0;
  while (at < shared && a.charCodeAt(at) === b.charCodeAt(at)) at++;
  if (at === shared) return a.length - b.length;
  return weightOf(a.charCodeAt(at)) - weightOf(b.charCodeAt(at));
}

/** The least text above all that begins with a prefix, if there is any. */
export function pastPrefix(prefix: string): string | undefined {
  const characters = [...prefix];
  while (characters.length > 0) {
    const next = characters.pop()!.codePointAt(0)! + 1;
    if (next > MAX_CODE_POINT) continue;
    characters.push(String.fromCodePoint(next === FIRST_SURROGATE ? PAST_SURROGATES : next));
    return characters.join("");
  }
}
