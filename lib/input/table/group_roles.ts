// Settles which columns name a row's group: by flags, by an index's names for them, or by their places.

import { describe } from "../../errors.ts";
import type { Origin } from "../../index/table/origin.ts";
import { unreadable } from "../source/options.ts";
import type { ReadRequest } from "../source/purpose.ts";
import { columnAdvice, findColumn, placesOf } from "./columns.ts";

interface Columns {
  header?: string[];
  width: number;
  isDelimited: boolean;
}

/** How many values name a group of an index. */
export function groupWidth({ parts, groupColumns = [] }: Origin): number {
  return parts ? parts.length - 1 : groupColumns.length;
}

/** The index's names for its group's columns, if it has them. */
export function groupNames({ columns, groupColumns }: Origin): string[] | undefined {
  return columns && groupColumns?.map((column) => columns[column]);
}

/** Why so many uses of a flag do not fit an index. */
export function miscount(flag: string, given: number, index: Origin): string {
  const width = groupWidth(index);
  if (width === 0) {
    return `${flag} is for an index with groups, and this one was built without --by`;
  }
  const names = groupNames(index)?.map(describe).join(" and ") ??
    (width === 1 ? "one column" : `${width} columns`);
  const uses = width === 1 ? "once" : `${width} times`;
  return `the index has groups by ${names}, so it takes ${flag} ${uses}, not ${given}`;
}

/** Undefined if the rows have no group, or a flag names one for all. */
export function groupPlaces(
  file: string,
  columns: Columns,
  { by, purpose: { index, hasGroup } }: ReadRequest,
): number[] | undefined {
  const { header, width } = columns;
  if (by) {
    if (index && by.length !== groupWidth(index)) {
      throw unreadable(file, miscount("--by", by.length, index));
    }
    const places = by.map((wanted) => findColumn(file, "by", wanted, columns));
    if (new Set(places).size < places.length) throw unreadable(file, "--by names a column twice");
    return places;
  }
  if (!index || hasGroup || groupWidth(index) === 0) return undefined;
  const names = groupNames(index);
  const named = header && names?.map((name) => placesOf(name, header));
  if (named?.every((places) => places.length === 1)) return named.flat();
  if (!named && index.groupColumns && width === index.width) return index.groupColumns;
  const missing = names?.find((_, i) => named?.[i].length !== 1);
  const cause = header && missing !== undefined
    ? `it has no one column ${describe(missing)}, by which the index has its groups`
    : "nothing says which of its columns name the groups";
  throw unreadable(file, cause, `${columnAdvice("by", width, header)}.`);
}
