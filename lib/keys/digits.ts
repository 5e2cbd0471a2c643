// Integers of up to 64 bits from the bytes of their digits, without a string or a bigint.

import { wordsOf } from "./types.ts";

const ZERO = 48;
const MOST_DIGITS = 20;
/** So many digits make a small integer: arithmetic on one double takes twice as long. */
const GROUP_DIGITS = 8;
const GROUP = 10 ** GROUP_DIGITS;
const WORD = 2 ** 32;

/** What `integerIn` read last, exactly, and its low and its high word. */
export const LAST_INTEGER: BigUint64Array = new BigUint64Array(1);
export const LAST_WORDS: Uint32Array = wordsOf(LAST_INTEGER);

/** NaN unless all are digits. */
function groupIn(bytes: Uint8Array, from: number, to: number): number {
  let group = 0;
  for (let at = from; at < to; at++) {
    const digit = bytes[at] - ZERO;
    if (digit >>> 0 > 9) return NaN;
    group = group * 10 + digit | 0;
  }
  return group;
}

/** The double that is nearest to what some digits spell. -1 for other bytes, and from 2^64 on. */
export function integerIn(bytes: Uint8Array, from: number, to: number): number {
  if (to <= from || to - from > MOST_DIGITS) return -1;
  const last = Math.max(to - GROUP_DIGITS, from);
  const middle = Math.max(last - GROUP_DIGITS, from);
  const upper = groupIn(bytes, from, middle) * GROUP + groupIn(bytes, middle, last);
  const lower = groupIn(bytes, last, to);
  const low = Math.imul(upper, GROUP) + lower >>> 0;
  // The product is off by far less than a word.
  const high = Math.floor((upper * GROUP + lower - low) / WORD + 0.5);
  if (!(high < WORD)) return -1;
  LAST_WORDS[0] = low;
  LAST_WORDS[1] = high;
  return high * WORD + low;
}
