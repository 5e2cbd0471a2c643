// Finds the columns that flags name, and those that an index remembers.

import { describe } from "../../errors.ts";
import type { Origin } from "../../index/table/origin.ts";
import { unreadable } from "../source/options.ts";
import { parseEndpoint } from "../spelling/addresses.ts";
import { type Kind, kindOfCell, kindOfSpelling } from "../spelling/spellings.ts";
import { withoutTitle } from "./header.ts";
import { prevailingKind } from "./kinds.ts";
import { cellsOf, type SampleRow } from "./sample.ts";

export const ROLES = ["key", "end", "value"] as const;
export type Role = typeof ROLES[number];

type ColumnFlag = Role | "by" | "columns";

export const ONE_COLUMN_ADVICE =
  "It was read as one column. Use --delimiter to name what parts its columns, such as space";

const LISTED_COLUMNS = 20;
const MOST_TITLE_ROWS = 10;

export function isNumbered(column: string | undefined): boolean {
  return /^\d+$/.test(column?.trim() ?? "");
}

function fold(name: string): string {
  return name.trim().normalize().toLowerCase();
}

/** The places of a name in a header: those in its own letter case, or else those in any. */
export function placesOf(name: string, header: string[]): number[] {
  const places = header.flatMap((cell, i) => fold(cell) === fold(name) ? [i] : []);
  const exact = places.filter((i) => header[i].trim() === name.trim());
  return exact.length > 0 ? exact : places;
}

/** A column as a message names it. */
export function columnName(column: number, header?: string[]): string {
  return `column ${header?.[column] ? describe(header[column]) : column + 1}`;
}

/** What a flag for a column can be given. */
export function columnAdvice(role: ColumnFlag, width: number, header?: string[]): string {
  const names = header?.slice(0, LISTED_COLUMNS).map(describe).join(", ");
  const advice = `Give --${role} a number from 1 to ${width}`;
  return names ? `${advice}, or one of ${names}` : advice;
}

export function findColumn(
  name: string,
  role: ColumnFlag,
  wanted: string,
  { header, width, isDelimited }: { header?: string[]; width: number; isDelimited: boolean },
): number {
  const number = isNumbered(wanted) ? Number(wanted) : 0;
  if (number >= 1 && number <= width) return number - 1;
  const places = header ? placesOf(wanted, header) : [];
  if (places.length === 1) return places[0];
  if (places.length > 1) {
    const cause = `${places.length} columns are named ${describe(wanted)}`;
    throw unreadable(name, cause, `${columnAdvice(role, width)}.`);
  }
  const advice = isDelimited && width === 1 && number > 1
    ? ONE_COLUMN_ADVICE
    : columnAdvice(role, width, header);
  const cause = `it has no ${header || number > 0 ? "" : "header, and so no "}column`;
  throw unreadable(name, `${cause} ${describe(wanted)}`, `${advice}.`);
}

/** The place of a column in the file that the index was built from. */
export function rememberedPlace(origin: Origin, role: Role): number | undefined {
  if (role === "value" && origin.valueKind === "number") return origin.valueColumn ?? 1;
  return origin[`${role}Column`];
}

/** Whether one of the first rows has a name just once, and may be the header. */
export function isInHeader(
  name: string,
  rows: SampleRow[],
  width: number,
  areKeysText: boolean,
): boolean {
  // Further down, the name would be a cell of some entry.
  const candidates = areKeysText
    ? withoutTitle(rows, width).slice(0, 1)
    : rows.slice(0, MOST_TITLE_ROWS);
  const header = candidates.findIndex(({ cells }) => placesOf(name, cells).length === 1);
  const isEntry = ({ cells }: SampleRow) => cells.length >= width && kindOfCell(cells[0]);
  return header >= 0 && !candidates.slice(0, header).some(isEntry);
}

/** The columns whose cells are written as the index's keys are. Any cell would do for text. */
export function columnsLike(
  { spelling, hasEnds, hasSeconds }: Origin,
  rows: SampleRow[],
): number[] {
  const kind = kindOfSpelling(spelling);
  const kinds: (Kind | undefined)[] = [kind];
  // Ranges of addresses are often published as integers.
  if (kind === "number" && hasEnds) kinds.push("address");
  if (hasSeconds) kinds.push("number");
  const columns = Array.from({ length: Math.max(...rows.map(({ cells }) => cells.length)) });
  const alike = [...columns.keys()].filter((column) => {
    const cells = cellsOf(rows, column);
    if (kind === "text") return cells.some(Boolean);
    return kinds.includes(prevailingKind(cells, kind === "number" ? kind : "address"));
  });
  // Beside a client's address, one with a port is most often the server's.
  const hasPorts = (column: number) =>
    kind !== "text" && cellsOf(rows, column).some((cell) => parseEndpoint(cell) !== undefined);
  return alike.every(hasPorts) ? alike : alike.filter((column) => !hasPorts(column));
}
