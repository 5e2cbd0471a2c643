// Numbers as people write them.

import type { Scalar } from "../../keys/types.ts";

export type DecimalMark = "." | ",";

export const MAX_SAFE_DIGITS = 15;
/** No integer type reaches 10^39. */
const MAX_INTEGER_DIGITS = 39;
/** Text that is plain with a decimal point, and can mean nothing else. */
export const PLAIN_DECIMAL = /^-?\d{1,15}\.(\d\d?|\d{4,20})$/;
/** Those that a double holds exactly. */
export const POWERS_OF_TEN: number[] = Array.from(
  { length: 23 },
  (_, power) => Number(`1e${power}`),
);
export const ZERO = 48;
export const POINT = 46;
const HIGH_DIGITS = 8;
const SPACES = /[ \u00a0\u202f\u2009'’_]/g;
const FULL_WIDTH = /[！-～]/g;

/** Groups of three, or of two before the last as in India. Spaces have become "_". */
function pattern(decimal: string, thousands: string): RegExp {
  const grouped = `[1-9]\\d{0,2}(?:(?:[${thousands}_]\\d{3})+|(?:,\\d\\d)+,\\d{3})`;
  return new RegExp(
    `^([+-]?)(?=[${decimal}]?\\d)(\\d*|${grouped})(?:[${decimal}](\\d*))?(?:e([+-]?\\d+))?$`,
    "i",
  );
}

const PATTERNS = { ".": pattern(".", ","), ",": pattern(",", ".") };

/** The usual key, quickly: up to 15 digits and nothing else. Otherwise -1. */
export function plainInteger(text: string): number {
  if (text.length === 0 || text.length > MAX_SAFE_DIGITS) return -1;
  let value = 0;
  for (let i = 0; i < text.length; i++) {
    const digit = text.charCodeAt(i) - ZERO;
    if (digit < 0 || digit > 9) return -1;
    value = value * 10 + digit;
  }
  return value;
}

/** The same in bytes, and with `takesPoints` also with a point between two digits. Otherwise -1. */
export function plainNumberIn(
  bytes: Uint8Array,
  from: number,
  to: number,
  takesPoints: boolean,
): number {
  // In two small integers: arithmetic on one double takes twice as long.
  let high = 0;
  let low = 0;
  let digits = 0;
  let wholeDigits = -1;
  if (to - from > MAX_SAFE_DIGITS + 1) return -1;
  for (let at = from; at < to; at++) {
    const digit = bytes[at] - ZERO;
    if (digit >>> 0 > 9) {
      if (bytes[at] !== POINT || !takesPoints || wholeDigits >= 0) return -1;
      wholeDigits = digits;
    } else if (digits++ < HIGH_DIGITS) {
      high = high * 10 + digit | 0;
    } else {
      low = low * 10 + digit | 0;
    }
  }
  if (digits === 0 || digits > MAX_SAFE_DIGITS || wholeDigits === 0 || wholeDigits === digits) {
    return -1;
  }
  const number = high * POWERS_OF_TEN[Math.max(digits - HIGH_DIGITS, 0)] + low;
  // Both are exact, so the quotient is the double that is nearest to the text.
  return wholeDigits < 0 ? number : number / POWERS_OF_TEN[digits - wholeDigits];
}

/** A number, exactly: ±digits × 10^exponent. */
export interface Decimal {
  sign: string;
  digits: string;
  exponent: number;
  /** Written with an exponent, and so not meant to be exact in every digit. */
  isScientific: boolean;
}

export function parseDecimal(text: string, mark: DecimalMark): Decimal | undefined {
  if (text.length > 2000) return undefined;
  let match = PATTERNS[mark].exec(text);
  if (!match) {
    // A spreadsheet's ="…" and leading apostrophe keep it from rounding a long number.
    const tidy = text.replace(/^="(.*)"$|^'(.*)$/, "$1$2").replace("−", "-").replace(SPACES, "_")
      .replace(FULL_WIDTH, (character) => character.normalize("NFKC"));
    if (/^0x[\da-f]+$/i.test(tidy)) return parseDecimal(String(BigInt(tidy)), mark);
    match = PATTERNS[mark].exec(tidy.replace(/^([+-]?)(inf|infinity|∞)$/i, "$11e999999"));
    if (!match) return undefined;
  }
  const [, sign, whole, fraction = "", exponent] = match;
  const digits = (whole.length > 3 ? whole.replace(/\D/g, "") : whole) + fraction;
  return {
    sign,
    digits,
    exponent: Number(exponent ?? 0) - fraction.length,
    isScientific: exponent !== undefined,
  };
}

export function nearestDouble({ sign, digits, exponent }: Decimal): number {
  return Number(`${sign}${digits}e${Math.max(Math.min(exponent, 1e6), -1e6)}`) + 0;
}

/** The integers on either side: the same one twice for a whole number. Huge numbers are capped. */
export function integerBounds(
  { sign, digits, exponent }: Decimal,
): [floor: bigint, ceiling: bigint] {
  const point = Math.max(digits.length + Math.min(exponent, 2 * MAX_INTEGER_DIGITS), 0);
  const size = BigInt(digits.slice(0, point).padEnd(point, "0"));
  const beyond = /[1-9]/.test(digits.slice(point)) ? size + 1n : size;
  return sign === "-" ? [-beyond, -size] : [size, beyond];
}

/** A bigint for a whole number past 2^53 that an integer type might hold, and else the nearest double. */
export function valueOf(decimal: Decimal): Scalar {
  const double = nearestDouble(decimal);
  const size = Math.abs(double);
  if (
    size <= Number.MAX_SAFE_INTEGER || size === Infinity || (decimal.isScientific && size > 2 ** 64)
  ) return double;
  if (decimal.exponent > 2 * MAX_INTEGER_DIGITS) return double;
  const [floor, ceiling] = integerBounds(decimal);
  return floor === ceiling ? floor : double;
}

/** Whether a double keeps every digit of an integer: exactly, or as the shortest text that names it. */
export function survivesAsDouble(integer: bigint): boolean {
  const double = Number(integer);
  if (!Number.isFinite(double)) return false;
  // As times in ns often are. Doubles of this size lie less than a thousand apart.
  if (Math.abs(double) < 2 ** 62 && integer % 1000n === 0n) return true;
  return BigInt(double) === integer || integerBounds(decimalOf(double))[0] === integer;
}

/** A number's shortest text, exactly. For a finite number. */
export function decimalOf(value: Scalar): Decimal {
  return parseDecimal(String(value), ".")!;
}

/** Whether a mark before three digits may be either kind, as in 1.234 and 1,234. */
export function hasDoubtfulMark(text: string): boolean {
  return /^[+-]?[1-9]\d{0,2}[.,]\d{3}$/.test(text);
}
