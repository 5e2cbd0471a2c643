// Text, in the order of its UTF-8 bytes. That is the order of code points, which `<` is not.

import { describe } from "../errors.ts";
import { checkPlainArray, plainArrayOf } from "./arrays.ts";
import type { Codec, KeyTraits, RangeOptions, Span } from "./key_traits.ts";
import { MAX_KEY_BYTES, PROBE, PROBE_BYTES } from "./probe.ts";

const MAX_BYTES_PER_UNIT = 3;
const FIRST_SURROGATE = 0xd800;
const PAST_SURROGATES = 0xe000;
const MAX_CODE_POINT = 0x10ffff;
const MAX_ASCII = 0x7f;
/** Up to these lengths, a loop over ASCII is quicker than a call to the runtime. */
const MAX_LOOP_ENCODE = 64;
const MAX_LOOP_DECODE = 56;
/** In a width a byte counts one more than its value, so that a key lies above its own prefix. */
const TEXT_BASE = 257;

const encoder = new TextEncoder();
const decoder = new TextDecoder("utf-8", { ignoreBOM: true });
const probeBytes = PROBE_BYTES;
const codesByLength: number[][] = [];

function checkString(query: unknown): string {
  if (typeof query === "string") return query;
  throw new TypeError(`a key must be a string, not ${describe(query)}`);
}

/** Text that has a place in the order. A lone surrogate has no bytes in UTF-8, and so none. */
function checkText(query: unknown): string {
  const text = checkString(query);
  if (text.isWellFormed()) return text;
  throw new RangeError(`the key ${describe(text)} has a lone surrogate, which UTF-8 cannot hold`);
}

function checkKey(key: unknown): string {
  const text = checkText(key);
  if (text.length * MAX_BYTES_PER_UNIT <= MAX_KEY_BYTES) return text;
  const { length } = encoder.encode(text);
  if (length <= MAX_KEY_BYTES) return text;
  throw new RangeError(
    `cannot store the key ${describe(text)}: ` +
      `it has ${length} bytes of UTF-8, and the limit is ${MAX_KEY_BYTES}`,
  );
}

/** Surrogates stand for the highest code points, though U+E000 to U+FFFF follow them in UTF-16. */
function weightOf(unit: number): number {
  return unit >= FIRST_SURROGATE && unit < PAST_SURROGATES ? unit + 0x10000 : unit;
}

function compare(a: string, b: string): number {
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

function textSpan(options: RangeOptions<"text">, limit: number): Span<"text"> {
  const { gte, gt, lte, lt, prefix } = options;
  const reverse = Boolean(options.reverse);
  const span: Span<"text"> = { low: "", high: "", reverse, limit, highIs: "unbounded" };
  if (gte !== undefined) raiseLow(span, checkText(gte));
  if (gt !== undefined) raiseLow(span, `${checkText(gt)}\0`);
  if (lte !== undefined) lowerHigh(span, checkText(lte), undefined);
  if (lt !== undefined) lowerHigh(span, checkText(lt), "excluded");
  if (prefix !== undefined) {
    raiseLow(span, checkText(prefix));
    const past = pastPrefix(prefix);
    if (past !== undefined) lowerHigh(span, past, "excluded");
  }
  if (span.highIs !== "unbounded" && compare(span.low, span.high) > 0) span.limit = 0;
  return span;
}

function raiseLow(span: Span<"text">, low: string): void {
  if (compare(low, span.low) > 0) span.low = low;
}

function lowerHigh(span: Span<"text">, high: string, highIs: "excluded" | undefined): void {
  if (span.highIs !== "unbounded" && compare(high, span.high) > 0) return;
  span.high = high;
  span.highIs = highIs;
}

/** Text counts as a fraction whose digits are its bytes. The result has a character for a digit. */
function textWidth(start: string, end: string): string {
  const low = encoder.encode(start);
  const high = encoder.encode(end);
  let digits = "";
  let borrowed = 0;
  for (let at = Math.max(low.length, high.length) - 1; at >= 0; at--) {
    const difference = (high[at] ?? -1) - (low[at] ?? -1) - borrowed;
    borrowed = Number(difference < 0);
    const digit = difference + borrowed * TEXT_BASE;
    if (digit > 0 || digits !== "") digits = String.fromCharCode(digit) + digits;
  }
  return digits;
}

function encodeText(text: string): boolean {
  const { length } = text;
  if (length <= MAX_LOOP_ENCODE) {
    let bits = 0;
    for (let i = 0; i < length; i++) {
      const code = text.charCodeAt(i);
      probeBytes[i] = code;
      bits |= code;
    }
    PROBE.length = length;
    if (bits <= MAX_ASCII) return true;
  }
  // As a double, the length would make doubles of all that is computed from it.
  PROBE.length = encoder.encodeInto(text, probeBytes).written | 0;
  return PROBE.length === length || text.isWellFormed();
}

function decodeText(end: number, start = 0): string {
  const length = end - start;
  if (length <= MAX_LOOP_DECODE) {
    const codes = codesByLength[length] ??= Array.from({ length }, () => 0);
    let bits = 0;
    for (let i = 0; i < length; i++) bits |= codes[i] = probeBytes[start + i];
    if (bits <= MAX_ASCII) return String.fromCharCode.apply(null, codes);
  }
  return decoder.decode(probeBytes.subarray(start, end));
}

/** A slice of the query costs the same at any length. Only in ASCII do its bytes count characters. */
function decodeBeside(length: number, query: string, shared: number): string {
  if (PROBE.length !== query.length) return decodeText(length);
  return query.slice(0, shared) + decodeText(length, shared);
}

const CODEC: Codec<string> = {
  encode: (query): query is string => typeof query === "string" && encodeText(query),
  decode: decodeText,
  decodeBeside,
  leastBytes(keys) {
    let characters = 0;
    for (let i = 0; i < keys.length; i++) {
      const key = keys[i];
      characters +=
        (typeof key === "string" && key.length <= MAX_KEY_BYTES ? key : checkKey(key)).length;
    }
    return characters;
  },
  encodeMany(keys, { bytes, starts }, from) {
    const text = Array.prototype.join.call(keys, "");
    const room = bytes.subarray(starts[from], starts[from] + text.length);
    // Only ASCII fits in a byte for each character.
    if (encoder.encodeInto(text, room).read !== text.length) return false;
    for (let i = 0; i < keys.length; i++) {
      starts[from + i + 1] = starts[from + i] + checkString(keys[i]).length;
    }
    return true;
  },
};

export const TEXT_KEYS: KeyTraits<string> = {
  codec: CODEC,
  isNumeric: false,
  least: "",
  checkQuery: checkText,
  equalTo: (query) => checkString(query).isWellFormed() ? checkString(query) : undefined,
  checkKey,
  compare,
  identity: (key) => key,
  after: (key) => `${key}\0`,
  width: textWidth,
  span: textSpan,
  newArray: (length) => new Array<string>(length).fill(""),
  arrayOf: plainArrayOf,
  checkArray: checkPlainArray,
};
