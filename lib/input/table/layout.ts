// Finds a table's header, its width and what its keys are, from its first rows.

import { describe } from "../../errors.ts";
import { MAX_COLUMNS, unreadable } from "../source/options.ts";
import { type ReadRequest, targetOf } from "../source/purpose.ts";
import { isAddressOrNumber } from "../spelling/addresses.ts";
import { type Kind, kindOfCell, kindOfSpelling } from "../spelling/spellings.ts";
import { isInHeader, isNumbered, placesOf } from "./columns.ts";
import {
  findHeading,
  findListHeading,
  findTextHeading,
  headedBy,
  type Heading,
  namesIn,
  type Shape,
  withoutTitle,
} from "./header.ts";
import { isClearlyText, isNeutral, kindMeant, kindOfColumn } from "./kinds.ts";
import { type Columns, type RolePlaces, Roles } from "./roles.ts";
import { cutTo } from "./rows.ts";
import {
  cellsOf,
  commonest,
  type Doubt,
  filledWidth,
  isComment,
  lowerHalf,
  type SampleRow,
} from "./sample.ts";

export interface Layout extends RolePlaces {
  header?: string[];
  /** Of a table of text that has a header. */
  headerLine?: number;
  /** For keys of text: why there is a header or none, as a clause. */
  headerReason?: string;
  /** Rows before this line are the title and the header. */
  firstDataLine: number;
  width: number;
  keyKind: Kind;
  doubts: Doubt[];
}

export interface LayoutOptions extends ReadRequest {
  /** For a table whose last columns are optional. */
  leastWidth?: number;
}

/** Spreadsheets keep the empty columns to the left of a table. */
function firstColumnOf(rows: SampleRow[]): number {
  const leftmost = Math.min(...lowerHalf(rows).map(({ cells }) => cells.findIndex(Boolean)));
  return rows.some(({ cells }) => cells[0] && cells[leftmost]) ? 0 : Math.max(leftmost, 0);
}

/** The heading that flags or the index's names settle, if they do. */
function givenHeading(
  name: string,
  rows: SampleRow[],
  wanted: (string | undefined)[],
  { headerLine }: LayoutOptions,
): Heading | undefined {
  if (headerLine !== undefined) {
    const header = rows.find(({ line }) => line === headerLine);
    if (!header && headerLine > 0) {
      throw unreadable(name, `there is no header on line ${headerLine}`);
    }
    return { header, firstDataLine: headerLine + 1, reason: "--header-line says so" };
  }
  const names = wanted.flatMap((column) => column && !isNumbered(column) ? column : []);
  if (names.length === 0) return undefined;
  const named = rows.filter(({ cells }) => names.every((name) => placesOf(name, cells).length > 0));
  const usualWidth = commonest(rows.map(filledWidth))!;
  const header = named.find((row) => filledWidth(row) >= usualWidth) ?? named[0];
  return header && headedBy(header, `it names the column ${describe(names[0])}`);
}

/** The kind of the keys, if the index or a flag says it. */
function givenKind({ purpose: { index }, type }: LayoutOptions): Kind | undefined {
  if (index) return kindOfSpelling(index.spelling);
  return type === "text" ? type : undefined;
}

/** Before the heading is known. Words above a run of keys are a title, however many they are. */
function holdsText(rows: SampleRow[], { keyColumn, width }: Shape): boolean {
  const body = withoutTitle(rows, width).filter((row) => !isComment(row));
  const cells = cellsOf(body.slice(1), keyColumn).filter((cell) => !isNeutral(cell));
  const firstKey = cells.findIndex(kindOfCell);
  const endsInKeys = firstKey >= 0 && cells.slice(firstKey).every(kindOfCell);
  return !endsInKeys && isClearlyText(cells);
}

function guessHeading(rows: SampleRow[], shape: Shape, options: LayoutOptions): Heading {
  const kind = givenKind(options);
  const isText = kind ? kind === "text" : !options.type && holdsText(rows, shape);
  if (!isText) return findHeading(rows, shape);
  const isList = options.purpose.index && shape.width === 1;
  return isList ? findListHeading(rows, options.purpose.lacks) : findTextHeading(rows, shape);
}

/** For a new index: a cell such as 192.000.002.010, if no other shows what it is. */
function addressOrNumber(cells: string[], options: LayoutOptions): string | undefined {
  return givenKind(options) || kindOfColumn(cells) ? undefined : cells.find(isAddressOrNumber);
}

function kindDoubts(cells: string[], options: LayoutOptions): Doubt[] {
  const cell = !options.type && !options.decimal && addressOrNumber(cells, options);
  if (!cell) return [];
  return [{
    cause: `${describe(cell)} may be an address or a number`,
    guess: "read addresses",
    advice: 'Use --type u32 for addresses, or --decimal "," for numbers',
  }];
}

function keyKindOf(cells: string[], options: LayoutOptions): Kind {
  const { type, decimal } = options;
  if (addressOrNumber(cells, options)) {
    const isNumber = type ? type !== "u32" && decimal !== "." : decimal === ",";
    return isNumber ? "number" : "address";
  }
  const kind = givenKind(options);
  if (!kind) return !type && isClearlyText(cells) ? "text" : kindMeant(cells);
  // Numbers and addresses stand for each other.
  const found = kindOfColumn(cells);
  const isNumeric = (kind?: Kind) => kind === "number" || kind === "address";
  return isNumeric(kind) && isNumeric(found) ? found! : kind;
}

function layoutOf(
  roles: Roles,
  columns: Columns,
  { heading, data }: { heading: Heading; data: SampleRow[] },
  firstColumn: number,
  options: LayoutOptions,
): Layout {
  const places = roles.placesIn(columns, firstColumn);
  const keys = cellsOf(data, places.keyColumn);
  return {
    header: columns.header,
    headerLine: heading.header?.line,
    headerReason: heading.reason,
    firstDataLine: heading.firstDataLine,
    width: columns.width,
    ...places,
    keyKind: keyKindOf(keys, options),
    doubts: [
      ...roles.doubts(columns, places, data),
      ...heading.doubt ? [heading.doubt] : [],
      ...kindDoubts(keys, options),
    ],
  };
}

function emptyLayout(options: LayoutOptions): Layout {
  return { firstDataLine: 1, width: 1, keyColumn: 0, keyKind: keyKindOf([], options), doubts: [] };
}

/** For a format that names its columns itself. All its rows are data. */
export function namedLayout(
  name: string,
  header: string[],
  rows: SampleRow[],
  options: LayoutOptions,
): Layout {
  if (header.length === 0) return emptyLayout(options);
  if (header.length > MAX_COLUMNS) {
    throw unreadable(name, `it has more than ${MAX_COLUMNS} columns`);
  }
  const roles = new Roles(name, rows, options, (column) => placesOf(column, header).length === 1);
  const columns = {
    header,
    width: Math.max(header.length, options.leastWidth ?? 1),
    isDelimited: false,
  };
  return layoutOf(roles, columns, { heading: { firstDataLine: 1 }, data: rows }, 0, options);
}

/** For a table of text, whose first rows may be a title and a header. */
export function findLayout(name: string, rows: SampleRow[], options: LayoutOptions): Layout {
  if (rows.length === 0) return emptyLayout(options);
  const wide = rows.find(({ cells }) => cells.length > MAX_COLUMNS);
  if (wide) {
    throw unreadable(`${name}, line ${wide.line}`, `the row has more than ${MAX_COLUMNS} columns`);
  }
  const { purpose, headerLine } = options;
  const usualWidth = commonest(rows.map(filledWidth))!;
  const hasColumn = (column: string) =>
    headerLine !== 0 && isInHeader(column, rows, usualWidth, givenKind(options) === "text");
  const roles = new Roles(name, lowerHalf(rows), options, hasColumn);
  const { wanted } = roles;
  const firstColumn = firstColumnOf(rows);
  let keyColumn = isNumbered(wanted.key) ? Number(wanted.key) - 1 : firstColumn;
  while (!roles.named.key && options.by?.includes(String(keyColumn + 1))) keyColumn++;
  const shape = { keyColumn, width: usualWidth, isAdded: Boolean(targetOf(purpose)) };
  const heading =
    givenHeading(name, rows, [...Object.values(wanted), ...roles.groupNames], options) ??
      guessHeading(rows, shape, options);

  const data = rows.filter(({ line }) => line >= heading.firstDataLine);
  const cellCount = commonest(data.map(({ cells }) => cells.length)) ?? 1;
  const filledCount = Math.min(Math.max(1, ...data.map(filledWidth)), cellCount);
  const usedWidth = purpose.takes === "rows" ? cellCount : filledCount;
  const header = heading.header && cutTo(namesIn(heading.header, data), usedWidth);
  const width = Math.max(header?.length ?? usedWidth, options.leastWidth ?? 1);
  return layoutOf(
    roles,
    { header, width, isDelimited: true },
    { heading, data },
    firstColumn,
    options,
  );
}
