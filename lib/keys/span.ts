import { describe } from "../errors.ts";
import { keyBeyond } from "./ordinals.ts";
import {
  type Key,
  type KeyType,
  MAX_U128,
  type NumberType,
  type Query,
  type Scalar,
  TYPES,
} from "./types.ts";
import { checkText, compareKeys, pastPrefix, u128Beyond } from "./wide.ts";

/** Bounds may be any number or bigint: one outside the key type still has its place in the order. */
export interface RangeOptions<T extends KeyType = NumberType> {
  gte?: Query<T>;
  gt?: Query<T>;
  lte?: Query<T>;
  lt?: Query<T>;
  /** Only keys that begin with this. For text. */
  prefix?: string;
  /** From the largest key down. Equal keys then come last inserted first. */
  reverse?: boolean;
  /** The most entries to give. */
  limit?: number;
}

/** A range as the stores read it. Its ends are keys of the type, in order, and belong to it. */
export interface Span<T extends KeyType = NumberType> {
  low: Scalar<T>;
  high: Scalar<T>;
  reverse: boolean;
  /** 0 for a range that no key can lie in. */
  limit: number;
  /** Text has no greatest key, nor one just below another: there, `high` may be either of these. */
  highIs?: "excluded" | "unbounded";
}

const BOUNDS = ["gte", "gt", "lte", "lt", "prefix"];

type Numeric = NumberType | "u128";

/** The least and the greatest key of each type. */
const ENDS: Record<Numeric, { min: Scalar; max: Scalar }> = {
  ...TYPES,
  u128: { min: 0n, max: MAX_U128 },
};

/** Whether this can be an object of options, rather than a key or an array in the wrong place. */
export function isOptions(value: unknown): boolean {
  return typeof value === "object" && value !== null && !(Symbol.iterator in value) &&
    !(value instanceof Date);
}

export function spanOf<T extends KeyType>(options: RangeOptions<KeyType>, type: T): Span<T> {
  if (!isOptions(options)) {
    throw new TypeError(`a range is an object such as { gte, lt }, not ${describe(options)}`);
  }
  const { limit = Infinity } = options;
  if (!(limit >= 0 && Math.floor(limit) === limit)) {
    throw new RangeError(`limit must be a whole number, 0 or more, not ${describe(limit)}`);
  }
  const span = type === "text"
    ? textSpan(options as RangeOptions<"text">, limit)
    : numberSpan(options as RangeOptions, type, limit);
  return span as Span<T>;
}

/** What `deleteRange` removes. A misspelt bound must not stand for everything. */
export function spanToDelete<T extends KeyType>(bounds: RangeOptions<KeyType>, type: T): Span<T> {
  const span = spanOf(bounds, type);
  if (bounds.limit !== undefined) throw new TypeError("deleteRange takes bounds, but no limit");
  const [field] = Object.keys(bounds);
  if (field !== undefined && !BOUNDS.some((name) => name in bounds)) {
    throw new TypeError(`deleteRange takes the bounds ${BOUNDS.join(", ")}, not ${field}`);
  }
  return { ...span, reverse: false };
}

/** The rest of a span, once `read` entries are read, up to the last one of `key`. */
export function spanAfter<T extends KeyType>(
  span: Span<T>,
  type: T,
  key: Key,
  read: number,
): Span<T> {
  const limit = span.limit - read;
  if (span.reverse) return spanOf({ gte: span.low, lt: key, reverse: true, limit }, type);
  if (span.highIs === "unbounded") return spanOf({ gt: key, limit }, type);
  if (span.highIs === "excluded") return spanOf({ gt: key, lt: span.high, limit }, type);
  return spanOf({ gt: key, lte: span.high, limit }, type);
}

function beyond(query: Scalar, type: Numeric, way: 1 | -1, strict: boolean): Scalar | undefined {
  return type === "u128" ? u128Beyond(query, way, strict) : keyBeyond(query, type, way, strict);
}

/** The tighter of two bounds on one side, as the nearest key that both admit. */
function tighter(strict: Scalar, loose: Scalar | undefined, type: Numeric, way: 1 | -1) {
  const first = beyond(strict, type, way, true);
  const second = loose === undefined ? first : beyond(loose, type, way, false);
  if (first === undefined || second === undefined) return undefined;
  return first > second === way > 0 ? first : second;
}

function numberSpan(options: RangeOptions, type: Numeric, limit: number): Span<Numeric> {
  const { gte, gt, lte, lt } = options;
  if (options.prefix !== undefined) {
    throw new TypeError(`a prefix needs keys of type text, but these are ${type}`);
  }
  const { min, max } = ENDS[type];
  let low: Scalar | undefined = min;
  if (gt !== undefined) low = tighter(gt, gte, type, 1);
  else if (gte !== undefined) low = beyond(gte, type, 1, false);
  let high: Scalar | undefined = max;
  if (lt !== undefined) high = tighter(lt, lte, type, -1);
  else if (lte !== undefined) high = beyond(lte, type, -1, false);
  // Most ranges have no upper bound, and comparing two bigints is slow.
  const isBounded = lt !== undefined || lte !== undefined;
  if (low === undefined || high === undefined || (isBounded && low > high)) {
    return { low: min, high: min, reverse: false, limit: 0 };
  }
  return { low, high, reverse: Boolean(options.reverse), limit };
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
  if (span.highIs !== "unbounded" && compareKeys(span.low, span.high) > 0) span.limit = 0;
  return span;
}

function raiseLow(span: Span<"text">, low: string): void {
  if (compareKeys(low, span.low) > 0) span.low = low;
}

function lowerHigh(span: Span<"text">, high: string, highIs: "excluded" | undefined): void {
  if (span.highIs !== "unbounded" && compareKeys(high, span.high) > 0) return;
  span.high = high;
  span.highIs = highIs;
}
