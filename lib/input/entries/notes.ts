// What a summary says of how a table was read.

import { describe } from "../../errors.ts";
import type { Key } from "../../keys/types.ts";
import { readQuery } from "../spelling/queries.ts";
import { type KeyStyle, kindOfCell } from "../spelling/spellings.ts";
import { columnName } from "../table/columns.ts";
import { cellsOf } from "../table/sample.ts";
import type { Table } from "../table/table.ts";

const END_NAME = /(^|[^a-z])(end|to|last|stop|until|till|max|high|upper|finish)([^a-z]|$)/i;

function columnsNote({ layout }: Table): string[] {
  const { header, width, keyColumn, endColumn, valueColumn } = layout;
  if (!header && width === 1) return [];
  const parts = [`The keys are from ${columnName(keyColumn, header)}`];
  if (endColumn !== undefined) parts.push(`the ends from ${columnName(endColumn, header)}`);
  if (valueColumn !== undefined) parts.push(`the values from ${columnName(valueColumn, header)}`);
  const groups = layout.groupColumns?.map((column) => columnName(column, header));
  if (groups) parts.push(`the groups from ${groups.join(" and ")}`);
  return [`${parts.join(", ")}.`];
}

function textNotes({ layout, options }: Table): string[] {
  const { headerLine, headerReason } = layout;
  const header = headerLine ? `Line ${headerLine} is the header` : "There is no header";
  return [
    ...options.type ? [] : ["The keys are text, since they are not numbers, dates or addresses."],
    ...headerReason ? [`${header}: ${headerReason}.`] : [],
  ];
}

function zerosNote({ firstRows, layout }: Table): string[] {
  const padded = cellsOf(firstRows, layout.keyColumn).find((cell) => /^0\d+$/.test(cell));
  if (!padded) return [];
  return [`${describe(padded)} is read as ${BigInt(padded)}. Use --type text to keep its zeros.`];
}

/** Whether the column after the keys has, in each of the first rows, a key that is not below. */
function isFollowedByEnds(table: Table, style: KeyStyle): boolean {
  const { header, keyColumn, keyKind } = table.layout;
  const ranges: [start: Key, end: Key][] = [];
  for (const { cells } of table.firstRows) {
    const [start, end] = [0, 1].map((i) => readQuery(cells[keyColumn + i] ?? "", style, {}));
    if ("cause" in start || "cause" in end || end.floor < start.floor) return false;
    if (kindOfCell(cells[keyColumn + 1]) !== keyKind) return false;
    ranges.push([start.floor, end.floor]);
  }
  if (keyKind !== "number") return true;
  // Many a number is above its row's key. Ends also have such a name, or stop before the next key.
  if (END_NAME.test(header?.[keyColumn + 1].replace(/(?<=[a-z])(?=[A-Z])/g, " ") ?? "")) {
    return true;
  }
  return ranges.length > 1 && ranges.some(([start, end]) => start < end) &&
    ranges.every(([start], i) => i === 0 || ranges[i - 1][1] < start);
}

function endNote(table: Table, style: KeyStyle): string[] {
  const { header, width, keyColumn, valueColumn, keyKind } = table.layout;
  const next = keyColumn + 1;
  const mayHaveEnds = !style.hasEnds && next < width && next !== valueColumn &&
    !table.layout.groupColumns?.includes(next) && keyKind !== "uuid";
  if (!mayHaveEnds || !isFollowedByEnds(table, style)) return [];
  const column = columnName(next, header);
  return [
    `If ${column} has the ends of ranges, use --end ${next + 1} to look keys up within them.`,
  ];
}

/** For the first table of a new index. */
export function notesOn(table: Table, style: KeyStyle): string[] {
  const notes = columnsNote(table);
  if (style.type === "text") return [...notes, ...textNotes(table)];
  if (style.hasEnds && table.layout.endColumn === undefined) {
    notes.push("The keys are networks, and each row covers its own.");
  }
  if (style.hasEnds && style.spelling === "date" && !table.options.endExclusive) {
    notes.push("An end is the first instant of its day: later times of that day are not covered.");
  }
  if (style.hasSeconds) notes.push("The numbers are times, in seconds since 1970.");
  if (style.spelling === "number") notes.push(...zerosNote(table));
  return [...notes, ...endNote(table, style)];
}
