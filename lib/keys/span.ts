import { describe } from "../errors.ts";
import type { RangeOptions, Span } from "./key_traits.ts";
import { isOptions } from "./options.ts";
import { TRAITS } from "./traits.ts";
import type { Key, KeyType } from "./types.ts";

export type { RangeOptions, Span };

const BOUNDS = ["gte", "gt", "lte", "lt", "prefix"];

export function checkRange(options: unknown): void {
  if (isOptions(options)) return;
  throw new TypeError(`a range is an object such as { gte, lt }, not ${describe(options)}`);
}

export function spanOf<T extends KeyType>(options: RangeOptions<KeyType>, type: T): Span<T> {
  checkRange(options);
  const { limit = Infinity } = options;
  if (!(limit >= 0 && Math.floor(limit) === limit)) {
    throw new RangeError(`limit must be a whole number, 0 or more, not ${describe(limit)}`);
  }
  return TRAITS[type].span(options, limit) as Span<T>;
}

/** What `deleteRange` removes. A misspelt bound must not stand for everything. */
export function spanToDelete<T extends KeyType>(
  bounds: RangeOptions<KeyType>,
  span: Span<T>,
): Span<T> {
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
