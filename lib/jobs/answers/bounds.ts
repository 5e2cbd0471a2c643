// From the bounds of `range` and `delete` to spans of keys.

import { describe, InputError } from "../../errors.ts";
import type { Hit, ReadableTable } from "../../index/table/readable_table.ts";
import { type Query, queryOf } from "../../input/spelling/queries.ts";
import { type Conventions, type KeyStyle, styleOf } from "../../input/spelling/spellings.ts";
import { checkOptions } from "../../keys/options.ts";
import { type Span, spanOf } from "../../keys/span.ts";
import { TRAITS } from "../../keys/traits.ts";
import type { KeyType } from "../../keys/types.ts";
import { type GroupOptions, Groups } from "./groups.ts";

/** A string in the index's spelling, a number or a bigint in the keys' own units, or a `Date`. */
export type IndexQuery = string | number | bigint | Date;

/** Any of them may be left out. In a range table they bound the ranges' starts. They hold in each group. */
export interface Bounds extends Conventions, GroupOptions {
  gte?: IndexQuery;
  gt?: IndexQuery;
  lte?: IndexQuery;
  lt?: IndexQuery;
  /** Only keys of text that begin with this. */
  prefix?: string;
}

export interface IndexRangeOptions extends Bounds {
  reverse?: boolean;
  limit?: number;
}

export function hasBounds({ gte, gt, lte, lt, prefix }: Bounds): boolean {
  return [gte, gt, lte, lt, prefix].some((bound) => bound !== undefined);
}

/** An IPv6 address has its floor below all IPv4 ones, and its ceiling above them. */
function hasPlace({ floor, ceiling }: Query): boolean {
  return !(typeof floor === "number" && Number(ceiling) - floor > 1);
}

function spanWithin(options: IndexRangeOptions, style: KeyStyle): Span<KeyType> {
  checkOptions(options, "a range", "{ gte, lt }");
  const { prefix, reverse, limit } = options;
  if (prefix !== undefined && TRAITS[style.type].isNumeric) {
    throw new InputError(
      `--prefix is for keys of text, and these are ${style.type}.\nUse --gte and --lt.`,
    );
  }
  const read = (bound: IndexQuery | undefined): Query | undefined => {
    const query = bound === undefined ? undefined : queryOf(bound, style, options);
    if (!query || hasPlace(query)) return query;
    throw new InputError(`${describe(query.text)} has no place among the index's keys`);
  };
  const [gte, gt, lte, lt] = [options.gte, options.gt, options.lte, options.lt].map(read);
  return spanOf({
    gte: gte?.ceiling,
    gt: gt?.end ?? gt?.floor,
    lte: lte?.end ?? lte?.floor,
    lt: lt?.ceiling,
    prefix,
    reverse,
    limit,
  }, style.type);
}

/** In the order of reading. Each has the limit of all together. Bad options throw at once. */
export function spansWithin(
  table: ReadableTable,
  options: IndexRangeOptions,
): Iterable<Span<KeyType>> {
  const span = spanWithin(options, styleOf(table));
  const groups = new Groups(table.origin);
  const prefix = groups.named(options, true);
  if (!groups.compound) return [span];
  const { reverse, limit } = span;
  if (!hasBounds(options) || limit === 0) return [spanOf({ prefix, reverse, limit }, "text")];
  return (function* () {
    for (const group of table.groupsFrom(prefix, reverse)) yield groups.spanIn(group, span);
  })();
}

export function* entriesIn(table: ReadableTable, spans: Iterable<Span<KeyType>>): Generator<Hit> {
  let count = 0;
  for (const span of spans) {
    for (const hit of table.in(span)) {
      yield hit;
      if (++count === span.limit) return;
    }
  }
}

export function countIn(table: ReadableTable, spans: Iterable<Span<KeyType>>): number {
  let count = 0;
  for (const span of spans) {
    count += table.count(span);
    if (count >= span.limit) return span.limit;
  }
  return count;
}
