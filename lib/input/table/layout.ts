// Finds a table's header, its width and the columns that are asked for, from its first rows.

import { describe } from "../../errors.ts";
import { commonest, type SampleRow } from "./delimiter.ts";
import { type InputOptions, MAX_COLUMNS, unreadable } from "../source/options.ts";
import { tidy } from "./rows.ts";
import { type Kind, kindOfCell } from "../spelling/spellings.ts";

export interface Layout {
  header?: string[];
  headerLine?: number;
  /** Rows before this line are the title and the header. */
  firstDataLine: number;
  width: number;
  /** Counted from 0. */
  keyColumn: number;
  valueColumn?: number;
  keyKind: Kind;
}

/** A column that an index remembers: by name if the file has it, and else by place. */
export interface Remembered {
  name?: string;
  column?: number;
}

export interface LayoutOptions extends InputOptions {
  remembered?: { key?: Remembered; value?: Remembered };
  /** For a table whose last columns are optional. */
  leastWidth?: number;
}

/** A cell that was meant as a key, or stands for a missing one. No header is named so. */
const FAILED_KEY =
  /^[-+.(]?\d(?!\S*\s+\p{L})|\d[.,]\d|^(n\/?a|#n\/a|#\S+[!?]|nan|null|none|nil|undefined|[-?]+)$/iu;
/** Columns are also named by years and dates. */
const HEADING_NUMBER = /^(19|20)\d\d(\D|$)/;
const LISTED_COLUMNS = 20;

function isNumber(column: string | undefined): boolean {
  return /^\d+$/.test(column?.trim() ?? "");
}

function fold(name: string): string {
  return name.trim().normalize().toLowerCase();
}

function filledWidth({ cells }: SampleRow): number {
  return cells.findLastIndex(Boolean) + 1;
}

/** The places of a name in a header: those in its own letter case, or else those in any. */
export function placesOf(name: string, header: string[]): number[] {
  const places = header.flatMap((cell, i) => fold(cell) === fold(name) ? [i] : []);
  const exact = places.filter((i) => header[i] === name.trim());
  return exact.length > 0 ? exact : places;
}

function looksLikeTitle(
  row: SampleRow,
  next: SampleRow | undefined,
  width: number,
  keyColumn: number,
): boolean {
  const filled = row.cells.filter(Boolean).length;
  if (width > 1 && filled === 1 && row.cells[0]) return true;
  if (!next || FAILED_KEY.test(next.cells[keyColumn] ?? "")) return false;
  const isOtherShape = filledWidth(row) !== filledWidth(next);
  return isOtherShape || next.line > row.line + 1 || /^#|\s|:$/.test(row.cells[0]);
}

/** The header, if there is one, and the line where the entries begin. */
function findHeader(
  rows: SampleRow[],
  keyColumn: number,
  width: number,
): [SampleRow | undefined, number] {
  const hasKey = (row: SampleRow) => kindOfCell(row.cells[keyColumn] ?? "");
  const lastKeyed = rows.findLast(hasKey);
  // A year on a line of its own, above a wider table, is a title too.
  const isData = (row: SampleRow, i: number) =>
    hasKey(row) &&
    !(width > 1 && filledWidth(row) === 1 && row !== lastKeyed && !hasKey(rows[i + 1]));
  const above = lastKeyed ? rows.slice(0, rows.findIndex(isData)) : rows;
  for (const [i, row] of above.entries()) {
    const next = lastKeyed || filledWidth(row) < width ? above[i + 1] : undefined;
    if (row.cells[0] === "sep=" || looksLikeTitle(row, next, width, keyColumn)) continue;
    const others = row.cells.filter((cell, column) => cell && column !== keyColumn);
    const isBadRow = FAILED_KEY.test(row.cells[keyColumn] ?? "") ||
      (others.length > 0 && others.every((cell) => kindOfCell(cell) && !HEADING_NUMBER.test(cell)));
    return isBadRow && (lastKeyed || !rows[i + 1]) ? [undefined, row.line] : [row, row.line + 1];
  }
  return [undefined, (above.at(-1)?.line ?? 0) + 1];
}

function findColumn(
  name: string,
  flag: string,
  wanted: string,
  header: string[] | undefined,
  width: number,
): number {
  if (isNumber(wanted) && Number(wanted) >= 1 && Number(wanted) <= width) return Number(wanted) - 1;
  const places = header ? placesOf(wanted, header) : [];
  if (places.length === 1) return places[0];
  const advice = `Give ${flag} a number from 1 to ${width}`;
  if (places.length > 1) {
    throw unreadable(name, `${places.length} columns are named ${describe(wanted)}`, `${advice}.`);
  }
  const names = header?.slice(0, LISTED_COLUMNS).map(describe).join(", ");
  throw unreadable(
    name,
    `it has no column ${describe(wanted)}`,
    names ? `${advice}, or one of ${names}.` : `${advice}: it has no header.`,
  );
}

export function findLayout(name: string, rows: SampleRow[], options: LayoutOptions): Layout {
  const { remembered = {}, leastWidth = 1 } = options;
  if (rows.length === 0) return { firstDataLine: 1, width: 1, keyColumn: 0, keyKind: "number" };
  const wide = rows.find(({ cells }) => cells.length > MAX_COLUMNS);
  if (wide) {
    throw unreadable(`${name}, line ${wide.line}`, `the row has more than ${MAX_COLUMNS} columns`);
  }
  const choose = (given: string | undefined, known: Remembered | undefined) => {
    if (given !== undefined || !known) return given;
    const isNamed = known.name && !kindOfCell(known.name) &&
      rows.slice(0, 10).some(({ cells }) => placesOf(known.name!, cells).length === 1);
    return isNamed ? known.name : known.column === undefined ? undefined : String(known.column + 1);
  };
  const key = choose(options.key, remembered.key);
  const value = choose(options.value, remembered.value);
  const usualWidth = commonest(rows.map(filledWidth)) ?? 1;
  // Spreadsheets keep the empty columns to the left of a table.
  const leftmost = Math.min(
    ...rows.slice(rows.length >> 1).map(({ cells }) => cells.findIndex(Boolean)),
    MAX_COLUMNS,
  );
  const firstColumn = rows.some(({ cells }) => cells[0] && cells[leftmost]) ? 0 : leftmost;

  let header: SampleRow | undefined;
  let firstDataLine: number;
  const names = [key, value].filter((column) =>
    column !== undefined && !isNumber(column)
  ) as string[];
  const named = rows.filter(({ cells }) =>
    names.length > 0 && names.every((name) => placesOf(name, cells).length > 0)
  );
  if (options.headerLine !== undefined) {
    header = rows.find(({ line }) => line === options.headerLine);
    firstDataLine = options.headerLine + 1;
    if (!header && options.headerLine > 0) {
      throw unreadable(name, `there is no header on line ${options.headerLine}`);
    }
  } else if (named.length > 0) {
    header = named.find((row) => filledWidth(row) >= usualWidth) ?? named[0];
    firstDataLine = header.line + 1;
  } else {
    [header, firstDataLine] = findHeader(
      rows,
      isNumber(key) ? Number(key) - 1 : firstColumn,
      usualWidth,
    );
  }

  const data = rows.filter(({ line }) => line >= firstDataLine);
  const cellCount = commonest(data.map(({ cells }) => cells.length)) ?? 1;
  const usedWidth = Math.min(Math.max(1, ...data.map(filledWidth)), cellCount);
  const columns = header && tidy([...header.cells], usedWidth);
  const width = Math.max(columns?.length ?? usedWidth, leastWidth);
  const keyColumn = key === undefined
    ? firstColumn
    : findColumn(name, "--key", key, columns, width);
  return {
    header: columns,
    headerLine: header?.line,
    firstDataLine,
    width,
    keyColumn,
    valueColumn: value === undefined
      ? undefined
      : findColumn(name, "--value", value, columns, width),
    keyKind: commonest(data.flatMap(({ cells }) => kindOfCell(cells[keyColumn] ?? "") ?? [])) ??
      "number",
  };
}
