// Single keys and values as the kernel takes them. An ordinal is an i64 that sorts as its key does.

import { describe } from "../errors.ts";
import { isBig, type NumberType, type Scalar, TYPES } from "./types.ts";

const SIGN = 2n ** 63n;
const FLOAT = new Float64Array(1);
const FLOAT_BITS = new BigInt64Array(FLOAT.buffer);

function flipNegative(bits: bigint): bigint {
  return bits < 0n ? bits ^ (SIGN - 1n) : bits;
}

/** For a key that is known to be of the type. */
export function ordinalOf(key: Scalar, type: NumberType): bigint {
  if (type === "u64") return BigInt.asIntN(64, (key as bigint) ^ SIGN);
  if (type !== "f64") return BigInt(key);
  FLOAT[0] = (key as number) + 0; // −0 + 0 is 0
  return flipNegative(FLOAT_BITS[0]);
}

export function keyOf(ordinal: bigint, type: NumberType): Scalar {
  if (type === "u64") return ordinal + SIGN;
  if (type !== "f64") return type === "u32" ? Number(ordinal) : ordinal;
  FLOAT_BITS[0] = flipNegative(ordinal);
  return FLOAT[0];
}

function endsOf(type: NumberType): { first: bigint; last: bigint } {
  return { first: ordinalOf(TYPES[type].min, type), last: ordinalOf(TYPES[type].max, type) };
}

/** The ordinals of each type's smallest and largest key. */
export const ENDS: Record<NumberType, { first: bigint; last: bigint }> = {
  u32: endsOf("u32"),
  u64: endsOf("u64"),
  i64: endsOf("i64"),
  f64: endsOf("f64"),
};

export function checkQuery(query: unknown): Scalar {
  if (typeof query === "bigint" || typeof query === "number") return query;
  throw new TypeError(`a key must be a number or a bigint, not ${describe(query)}`);
}

/** The key of the type that equals any number or bigint, if there is one. */
export function exactKey(query: Scalar, type: NumberType): Scalar | undefined {
  const { min, max } = TYPES[type];
  if (!(checkQuery(query) >= min && query <= max)) return undefined;
  if (type === "f64") return Number(query) == query ? Number(query) : undefined;
  if (typeof query === "number" && !Number.isInteger(query)) return undefined;
  return isBig(type) ? BigInt(query) : Number(query);
}

/** A key of the type next to a query that lies between two, or the query itself. */
function nearestKey(query: Scalar, type: NumberType): Scalar {
  if (type === "f64") return Number(query);
  const whole = typeof query === "number" ? Math.floor(query) : query;
  return isBig(type) ? BigInt(whole) : whole;
}

function checkBound(query: Scalar): void {
  if (Number.isNaN(checkQuery(query))) throw new RangeError("NaN has no place among the keys");
}

/** The lowest ordinal whose key is at or above the query (above, if `strict`). May pass the end. */
export function ordinalAbove(query: Scalar, type: NumberType, strict: boolean): bigint {
  checkBound(query);
  if (query < TYPES[type].min) return ENDS[type].first;
  if (query > TYPES[type].max) return ENDS[type].last + 1n;
  const key = nearestKey(query, type);
  const ordinal = ordinalOf(key, type);
  return (strict ? key > query : key >= query) ? ordinal : ordinal + 1n;
}

/** The highest ordinal whose key is at or below the query (below, if `strict`). May pass the start. */
export function ordinalBelow(query: Scalar, type: NumberType, strict: boolean): bigint {
  return ordinalAbove(query, type, !strict) - 1n;
}

/** A key or value that is about to be stored, as the type holds it. Refuses to round or wrap. */
export function checkStorable(value: Scalar, type: NumberType, role: "key" | "value"): Scalar {
  if (typeof value === "number") {
    if (type === "f64" && (role === "value" || !Number.isNaN(value))) return value;
    if (type === "u32" && value >>> 0 === value) return value;
  } else if (typeof value === "bigint") {
    if (type === "u64" && BigInt.asUintN(64, value) === value) return value;
    if (type === "i64" && BigInt.asIntN(64, value) === value) return value;
  } else {
    throw new TypeError(`a ${role} must be a number or a bigint, not ${describe(value)}`);
  }
  const exact = exactKey(value, type);
  if (exact === undefined) {
    throw new RangeError(`cannot store the ${role} ${value}: it is not a number of type ${type}`);
  }
  if (typeof value === "number" && !Number.isSafeInteger(value)) {
    throw new RangeError(`cannot store the ${role} ${value}: past 2^53, pass a bigint`);
  }
  return exact;
}
