// How far a key may lie from its query.

import { describe, InputError } from "../../errors.ts";
import { TRAITS } from "../../keys/traits.ts";
import type { Key, Scalar } from "../../keys/types.ts";
import { type Decimal, decimalOf, integerBounds, nearestDouble, parseDecimal } from "./numbers.ts";
import { type Query, typedDecimal } from "./queries.ts";
import { type Conventions, type KeyStyle, TIME_UNITS } from "./spellings.ts";

const UNIT_NS: Record<string, bigint> = {
  ns: 1n,
  us: 1000n,
  ms: 1_000_000n,
  s: 1_000_000_000n,
  m: 60_000_000_000n,
  h: 3_600_000_000_000n,
  d: 86_400_000_000_000n,
};
/** Doubles decide, unless a gap is nearer to the distance than this share of the numbers' size. */
const ROUNDING = 2 ** -50;
/** Past the digits of any double, and a bound on the cost of exact arithmetic. */
const MOST_EXPONENT = 400;

function timeDistance(text: string, unit: bigint): Decimal {
  const match = /^(.*?)\s*(ns|us|ms|s|m|h|d)$/.exec(text.replace(/[µμ]s$/, "us"));
  const count = match && parseDecimal(match[1], ".");
  if (!count || count.sign === "-") {
    throw new InputError(
      `the distance ${describe(text)} is not a length of time.\n` +
        "Give a number with ns, us, ms, s, m, h or d, such as 3d.",
    );
  }
  const digits = String(BigInt(count.digits) * UNIT_NS[match[2]]);
  return { ...count, digits, exponent: count.exponent + 1 - String(unit).length };
}

function refuseText({ type }: KeyStyle): void {
  if (!TRAITS[type].isNumeric) throw new InputError("keys of text have no distance between them");
}

/** In the keys' own units. For times, text needs a unit, since theirs depends on the rows. */
function parseDistance(distance: Key, style: KeyStyle, given: Conventions): Decimal {
  refuseText(style);
  const text = String(distance).trim();
  const unit = TIME_UNITS[style.spelling];
  const number = typeof distance === "string"
    ? typedDecimal(text, style, given) ?? typedDecimal(text, style, {})
    : parseDecimal(text, ".");
  const isZero = number !== undefined && nearestDouble(number) === 0;
  if (unit && typeof distance === "string" && !isZero) return timeDistance(text, unit);
  if (number && number.sign !== "-") return number;
  throw new InputError(`the distance ${describe(distance)} is not a number, 0 or more`);
}

/** The numbers as whole multiples of one unit. */
function inOneUnit(...decimals: Decimal[]): bigint[] {
  const exponentOf = ({ exponent }: Decimal) =>
    Math.max(Math.min(exponent, MOST_EXPONENT), -MOST_EXPONENT);
  const least = Math.min(...decimals.map(exponentOf));
  return decimals.map((decimal) =>
    BigInt(decimal.sign + decimal.digits) * 10n ** BigInt(exponentOf(decimal) - least)
  );
}

function isExactlyWithin(...decimals: [query: Decimal, key: Decimal, distance: Decimal]): boolean {
  const [query, key, distance] = inOneUnit(...decimals);
  return (query < key ? key - query : query - key) <= distance;
}

/** A test of whether a query's floor is at least as near as its ceiling, by the numbers as they are written. */
export function floorTest(
  style: KeyStyle,
): (query: Query | Key, floor: Key, ceiling: Key) => boolean {
  refuseText(style);
  return (query, floor, ceiling) => {
    const point = (typeof query === "object" ? query.floor : query) as Scalar;
    const between = typeof query === "object" ? query.exact : undefined;
    if (typeof point === "bigint" && typeof floor === "bigint" && !between) {
      return point - floor <= (ceiling as bigint) - point;
    }
    if (floor === ceiling) return true;
    const [from, low, high] = [
      between ? nearestDouble(between) : Number(point),
      Number(floor),
      Number(ceiling),
    ];
    if (low === -Infinity || high === Infinity) return high === Infinity;
    const lead = (high - from) - (from - low);
    if (Math.abs(lead) > 4 * ROUNDING * Math.max(-low, high)) return lead > 0;
    const [exact, ...ends] = inOneUnit(
      between ?? decimalOf(point),
      decimalOf(floor as Scalar),
      decimalOf(ceiling as Scalar),
    );
    return 2n * exact <= ends[0] + ends[1];
  };
}

/**
 * A test of whether a key lies within the distance of a query, that distance included. It goes by
 * the numbers as they are written: 1.1 is within 0.1 of 1, though the doubles are further apart.
 */
export function withinTest(
  distance: Key,
  style: KeyStyle,
  given: Conventions = {},
): (query: Query | Key, key: Key) => boolean {
  const exact = parseDistance(distance, style, given);
  const [whole] = integerBounds(exact);
  const approximate = nearestDouble(exact);
  return (query, key) => {
    const point = (typeof query === "object" ? query.floor : query) as Scalar;
    const between = typeof query === "object" ? query.exact : undefined;
    if (typeof point === "bigint" && typeof key === "bigint" && !between) {
      return (point < key ? key - point : point - key) <= whole;
    }
    if (point === key && !between) return true;
    const from = between ? nearestDouble(between) : Number(point);
    const gap = Math.abs(from - Number(key));
    const margin = ROUNDING * (Math.abs(from) + Math.abs(Number(key)));
    if (gap === Infinity || Math.abs(gap - approximate) > margin) return gap <= approximate;
    return isExactlyWithin(between ?? decimalOf(point), decimalOf(key as Scalar), exact);
  };
}
