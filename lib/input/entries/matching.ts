// Whether a table has the columns of an index, or of the first of several files.

import type { Origin } from "../../index/table/origin.ts";
import { unreadable } from "../source/options.ts";
import { placesOf } from "../table/columns.ts";
import type { Table } from "../table/table.ts";

/** Throws unless the table gives what the index's entries have. */
export function checkRoles({ layout, file }: Table, origin: Origin): void {
  const { width, valueColumn, endColumn } = layout;
  if (endColumn !== undefined && (!origin.hasEnds || origin.prefixes)) {
    const advice = "Leave --end out, or build the index again with it.";
    const cause = `the index has ${origin.prefixes ? "prefixes" : "single keys"}, not ranges`;
    throw unreadable(file.name, cause, advice);
  }
  if (origin.valueKind === "row" && valueColumn !== undefined) {
    throw unreadable(file.name, "the index stores whole rows", "Leave --value out.");
  }
  const used = (endColumn === undefined ? 1 : 2) + (layout.groupColumns?.length ?? 0);
  if (origin.valueKind === "position" && width > used && valueColumn === undefined) {
    const cause = `it has ${width} columns, but the index stores no rows`;
    throw unreadable(
      file.name,
      cause,
      "Use --delimiter none if each line is one key, or --value to store one column's number.",
    );
  }
}

/**
 * For each column of the origin, its place in the table. Absent if they are in the same order.
 * Throws if the table has other columns. `owner` names what it must match.
 */
export function columnOrder(table: Table, origin: Origin, owner: string): number[] | undefined {
  const { header, width } = table.layout;
  const { columns } = origin;
  const { name } = table.file;
  if (!header || !columns) {
    const mayBePadded = origin.valueKind === "row" && width > 1 && width < origin.width!;
    if (width === origin.width || mayBePadded) return undefined;
    const cells = width === 1 ? "1 cell" : `${width} cells`;
    throw unreadable(name, `its rows have ${cells}, but ${owner}'s have ${origin.width}`);
  }
  const order = columns.map((column, i) => header[i] === column ? i : placesOf(column, header)[0]);
  const { keyColumn, endColumn, valueColumn, groupColumns = [], storedColumns } = origin;
  const needed = [keyColumn, endColumn, valueColumn, ...groupColumns, ...storedColumns ?? []];
  const hasNeeded = needed.every((column) => column === undefined || order[column] !== undefined);
  if (origin.valueKind === "number" && hasNeeded) return undefined;
  if (storedColumns && hasNeeded) return order;
  if (width !== columns.length || new Set([...order, undefined]).size !== width + 1) {
    const cause = `its columns are ${header.join(", ")}, but ${owner}'s are ${columns.join(", ")}`;
    const mayBeEntry = origin.spelling === "text" && table.file.kind === "text";
    throw unreadable(
      name,
      cause,
      mayBeEntry
        ? "Use --header-line 0 if it has no header."
        : "Give it those columns, in any order.",
    );
  }
  return order.every((place, i) => place === i) ? undefined : order;
}
