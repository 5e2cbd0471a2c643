// How wide a range is, exactly: one that lies inside another is always the narrower.

import type { Key, KeyType } from "../../keys/types.ts";

/** Widths of one key type compare with `<`. */
export type Width = number | bigint | string;

/** No double has a digit further behind the point. */
const DECIMAL_PLACES = 340;
/** Beyond the distance between any two finite doubles. */
const INFINITE = 10n ** BigInt(2 * DECIMAL_PLACES);
/** A byte counts one more than its value, so that a key lies above its own prefix. */
const TEXT_BASE = 257;

const powersOfTen: bigint[] = [];
const encoder = new TextEncoder();

/** As it is written, so that 0.1 to 0.4 is as wide as 0.2 to 0.5, though their doubles differ. */
function scaledDecimal(key: number): bigint {
  if (!Number.isFinite(key)) return key > 0 ? INFINITE : -INFINITE;
  const [mantissa, exponent] = key.toExponential().split("e");
  const [whole, fraction = ""] = mantissa.split(".");
  const power = DECIMAL_PLACES + Number(exponent) - fraction.length;
  return BigInt(whole + fraction) * (powersOfTen[power] ??= 10n ** BigInt(power));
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

export function widthOf(start: Key, end: Key, type: KeyType): Width {
  if (type === "text") return textWidth(start as string, end as string);
  if (type === "f64") return scaledDecimal(end as number) - scaledDecimal(start as number);
  return (end as bigint) - (start as bigint);
}
