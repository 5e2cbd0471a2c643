// A key of several parts is kept as text that sorts as the parts do, so that stores, range tables and
// files need to know nothing of it. This text is part of the file format.
//
//   a number     its ordinal from 0, seven bits to a character: 5 for u32, 10 for 64 bits, 20 for u128
//   text         itself, with 01 01 for 00 and 01 02 for 01, and then 00
//   last text    itself
//
// All parts but the last are a key's *group*.

import { describe } from "../errors.ts";
import { typeOfItems } from "./arrays.ts";
import type { NumericKeys } from "./number_keys.ts";
import { pastPrefix } from "./text_keys.ts";
import { KEY_TYPES, TRAITS } from "./traits.ts";
import type { CompoundType, Key, KeyType, NumberType, Scalar } from "./types.ts";

const DIGITS = { u32: 5, u64: 10, i64: 10, f64: 10, u128: 20 };
const DIGIT = 0x7f;
/** Above the text of every number. */
export const ABOVE_DIGITS = "\x80";
const SIGN = 1 << 31;
// deno-lint-ignore no-control-regex
const ESCAPED = /[\0\x01]/;
// deno-lint-ignore no-control-regex
const ESCAPES = /\x01([\x01\x02])/g;

const WORDS = new Int32Array(2);
const DOUBLE = new Float64Array(WORDS.buffer);
const SIGNED = new BigInt64Array(WORDS.buffer);
const UNSIGNED = new BigUint64Array(WORDS.buffer);

/** The digits of the ordinal whose bits are in WORDS. */
function digitsOfWords(): string {
  const [low, high] = [WORDS[0], WORDS[1]];
  // deno-fmt-ignore
  return String.fromCharCode(
    high >>> 31, high >>> 24 & DIGIT, high >>> 17 & DIGIT, high >>> 10 & DIGIT, high >>> 3 & DIGIT,
    (high & 7) << 4 | low >>> 28, low >>> 21 & DIGIT, low >>> 14 & DIGIT, low >>> 7 & DIGIT, low & DIGIT,
  );
}

/** The number in five digits, less any bits past 32. */
function wordAt(text: string, at: number): number {
  let word = 0;
  for (let i = 0; i < DIGITS.u32; i++) word = word << 7 | text.charCodeAt(at + i);
  return word;
}

function readWords(text: string, at: number): void {
  WORDS[0] = wordAt(text, at + DIGITS.u32);
  WORDS[1] = wordAt(text, at) << 3 | text.charCodeAt(at + DIGITS.u32) >> 4;
}

/** Negative doubles sort backwards. */
function flipIfNegative(): void {
  const flip = WORDS[1] >> 31;
  WORDS[0] ^= flip;
  WORDS[1] ^= flip >>> 1;
}

export function digitsOf(key: Scalar, type: Exclude<KeyType, "text">): string {
  if (type === "u32") {
    WORDS[0] = key as number;
    WORDS[1] = 0;
    return digitsOfWords().slice(DIGITS.u32);
  }
  if (type === "u128") return digitsOf(BigInt(key) >> 64n, "u64") + digitsOf(key, "u64");
  if (type === "f64") {
    DOUBLE[0] = key as number + 0; // −0 + 0 is 0
    flipIfNegative();
  } else SIGNED[0] = key as bigint;
  if (type !== "u64") WORDS[1] ^= SIGN;
  return digitsOfWords();
}

function numberAt(text: string, at: number, type: Exclude<KeyType, "text">): Scalar {
  if (type === "u32") return wordAt(text, at) >>> 0;
  if (type === "u128") {
    const [high, low] = [at, at + DIGITS.u64].map((at) => numberAt(text, at, "u64") as bigint);
    return high << 64n | low;
  }
  readWords(text, at);
  if (type === "u64") return UNSIGNED[0];
  WORDS[1] ^= SIGN;
  if (type === "i64") return SIGNED[0];
  flipIfNegative();
  return DOUBLE[0];
}

/** The ordinal of the least number whose digits are not below a text. It may be past the type's last. */
export function ordinalFrom(text: string, type: NumberType): bigint {
  const length = DIGITS[type];
  let rank = 0n;
  let at = 0;
  for (; at < length && text.charCodeAt(at) <= DIGIT; at++) {
    rank = rank << 7n | BigInt(text.charCodeAt(at));
  }
  // What is left of the text lies above all the digits that could follow.
  if (at < text.length) rank++;
  return (rank << BigInt(7 * (length - at))) - (type === "u32" ? 0n : 2n ** 63n);
}

/** A part of text that is not the last. */
export function textPart(text: string): string {
  if (!ESCAPED.test(text)) return `${text}\0`;
  return `${text.replaceAll("\x01", "\x01\x02").replaceAll("\0", "\x01\x01")}\0`;
}

function unescaped(text: string): string {
  return text.includes("\x01")
    ? text.replace(ESCAPES, (_, next) => next === "\x01" ? "\0" : "\x01")
    : text;
}

/** Turns the keys of one compound type into text and back. */
export class Compound {
  readonly types: CompoundType;
  readonly lastType: KeyType;

  constructor(types: unknown) {
    const isType = (type: unknown) => KEY_TYPES.includes(type as KeyType);
    if (!Array.isArray(types) || types.length === 0 || !Array.from(types).every(isType)) {
      throw new TypeError(
        `a compound keyType must list some of ${KEY_TYPES.join(", ")}, not ${describe(types)}`,
      );
    }
    this.types = Object.freeze([...types]);
    this.lastType = types.at(-1);
  }

  /** For keys that are arrays: the type that each part has among all of them. */
  static ofKeys(keys: unknown[][]): Compound {
    return new Compound(
      keys[0].map((_, i) => typeOfItems(keys.map((key) => key?.[i]), "keys", true)),
    );
  }

  /** A key that is about to be stored. Refuses to round, wrap or cut any part. */
  encode(key: unknown): string {
    const parts = this.#partsOf(key, this.types.length);
    let text = "";
    for (let i = 0; i < parts.length; i++) {
      text += this.#textOf(TRAITS[this.types[i]].checkKey(parts[i]), i);
    }
    return text;
  }

  /** The text of a query or of `least` or more leading parts, if they are of their types. */
  equalTo(query: unknown, least = this.types.length): string | undefined {
    const parts = this.#partsOf(query, least);
    let text: string | undefined = "";
    for (let i = 0; i < parts.length; i++) {
      const part = TRAITS[this.types[i]].equalTo(parts[i]);
      text = part === undefined || text === undefined ? undefined : text + this.#textOf(part, i);
    }
    return text;
  }

  /**
   * The least text of the keys at or above a query, or above it if `isPast`. Undefined if no text is.
   * A query may lack its last parts, and keys are then compared with those that it has.
   */
  cutAt(query: unknown, isPast: boolean, least = 0): string | undefined {
    const parts = this.#partsOf(query, least);
    parts.forEach((part, i) => TRAITS[this.types[i]].checkQuery(part));
    let text = "";
    for (let i = 0; i < parts.length; i++) {
      const traits = TRAITS[this.types[i]];
      const equal = traits.equalTo(parts[i]);
      const part = equal ?? (traits as unknown as NumericKeys).beyond(parts[i] as Scalar, 1, false);
      if (part === undefined) return pastPrefix(text);
      text += this.#textOf(part, i);
      if (equal === undefined) return text;
    }
    if (!isPast) return text;
    return parts.length === this.types.length ? `${text}\0` : pastPrefix(text);
  }

  decode(text: string): Key[] {
    const parts: Key[] = [];
    let at = 0;
    for (let i = 0; i < this.types.length - 1; i++) {
      const type = this.types[i];
      const end = this.#endOfPart(text, at, type);
      parts.push(type === "text" ? unescaped(text.slice(at, end - 1)) : numberAt(text, at, type));
      at = end;
    }
    parts.push(this.#lastAt(text, at));
    return parts;
  }

  /** The text with which all keys of this one's group begin. */
  groupOf(text: string): string {
    return text.slice(0, this.#groupLength(text));
  }

  lastOf(text: string): Key {
    return this.#lastAt(text, this.#groupLength(text));
  }

  /** The key of a group that has this last part, which is of its type. */
  withLast(group: string, last: Key): string {
    return group + this.#textOf(last, this.types.length - 1);
  }

  /** Whether a text is what `encode` makes of some key. */
  isSound(text: string): boolean {
    try {
      return this.encode(this.decode(text)) === text;
    } catch {
      return false;
    }
  }

  #partsOf(key: unknown, least: number): unknown[] {
    const { length } = this.types;
    if (Array.isArray(key) && key.length >= least && key.length <= length) return key;
    const count = least === length ? length : `up to ${length}`;
    const given = Array.isArray(key) ? `one of ${key.length}` : describe(key);
    throw new TypeError(
      `a key of type [${this.types.join(", ")}] must be an array of ${count} parts, not ${given}`,
    );
  }

  #textOf(part: Key, index: number): string {
    const type = this.types[index];
    if (type !== "text") return digitsOf(part as Scalar, type);
    return index === this.types.length - 1 ? part as string : textPart(part as string);
  }

  #endOfPart(text: string, at: number, type: KeyType): number {
    return type === "text" ? text.indexOf("\0", at) + 1 : at + DIGITS[type];
  }

  #groupLength(text: string): number {
    let at = 0;
    for (let i = 0; i < this.types.length - 1; i++) at = this.#endOfPart(text, at, this.types[i]);
    return at;
  }

  #lastAt(text: string, at: number): Key {
    const type = this.lastType;
    return type === "text" ? text.slice(at) : numberAt(text, at, type);
  }
}
