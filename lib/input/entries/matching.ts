// Whether a table has the columns of an index, or of the first of several files.

import type { Origin } from "../../index/store/origin.ts";
import { unreadable } from "../source/options.ts";
import { placesOf } from "../table/columns.ts";
import type { Table } from "../table/table.ts";

function checkRoles({ layout, file }: Table, origin: Origin, owner: string): void {
  const { width, valueColumn, endColumn } = layout;
  if (endColumn !== undefined && !origin.hasEnds) {
    const advice = "Leave --end out, or build the index again with it.";
    throw unreadable(file.name, `${owner} has single keys, not ranges`, advice);
  }
  if (origin.valueKind === "row" && valueColumn !== undefined) {
    throw unreadable(file.name, `${owner} stores whole rows`, "Leave --value out.");
  }
  const used = endColumn === undefined ? 1 : 2;
  if (origin.valueKind === "position" && width > used && valueColumn === undefined) {
    const cause = `it has ${width} columns, but ${owner} has no rows`;
    throw unreadable(file.name, cause, "Use --value to store one column's number.");
  }
}

/**
 * For each column of the stored rows, its place in the table. Absent if they are in the same order,
 * or if no rows are stored. Throws if the table does not match. `owner` names what it must match.
 */
export function columnOrder(table: Table, origin: Origin, owner: string): number[] | undefined {
  if (table.sampleRows.length === 0) return undefined;
  checkRoles(table, origin, owner);
  if (origin.valueKind !== "row") return undefined;
  const { header, width } = table.layout;
  const { columns } = origin;
  const { name } = table.file;
  if (!header || !columns) {
    if (width === origin.width || (width > 1 && width < origin.width!)) return undefined;
    throw unreadable(name, `its rows have ${width} cells, but ${owner}'s have ${origin.width}`);
  }
  const order = columns.map((column, i) => header[i] === column ? i : placesOf(column, header)[0]);
  if (width !== columns.length || new Set([...order, undefined]).size !== width + 1) {
    const cause = `its columns are ${header.join(", ")}, but ${owner}'s are ${columns.join(", ")}`;
    throw unreadable(name, cause);
  }
  return order.every((place, i) => place === i) ? undefined : order;
}
