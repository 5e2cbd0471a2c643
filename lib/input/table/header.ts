// Tells a table's title and header from its entries. Where keys are numbers, dates or addresses,
// the entries begin at the first key. Keys of text need other signs.

import { describe } from "../../errors.ts";
import { kindOfCell } from "../spelling/spellings.ts";
import { MISSING, prevailingKind } from "./kinds.ts";
import { cellsOf, type Doubt, filledWidth, isComment, type SampleRow } from "./sample.ts";

export interface Heading {
  header?: SampleRow;
  /** Rows before this line are the title and the header. */
  firstDataLine: number;
  /** Why there is a header or none, as a clause. For keys of text, where it is not plain. */
  reason?: string;
  doubt?: Doubt;
}

/** The place of the keys, and the number of columns that most rows fill. */
export interface Shape {
  keyColumn: number;
  width: number;
}

const NUMBER_LIKE = /^[-+.(]?\d(?!\S*\s+\p{L})|\d[.,]\d/u;
/** Columns are also named by years and dates. */
const HEADING_NUMBER = /^(19|20)\d\d(\D|$)/;
const USUAL_NAME =
  /^(.+[_ ])?(id|key|name|code|word|term|ur[il]|path|sku|e-?mail|domain|host|symbol|ticker|label|title|text|value|city|country|zip|hash)s?$/i;
const PLAIN_NAME = /^\p{L}[\p{L}_ -]*$/u;
/** What all the cells of a column may have, though its name does not. */
const TRAITS = [/\d/, /[/@.:]/, /^\P{Ll}+$/u];
const JUDGED_COLUMNS = 100;
/** So many lines above a single column are more likely entries than a title. */
const SUSPECT_TITLES = 3;

export function headedBy(header: SampleRow, reason?: string): Heading {
  return { header, firstDataLine: header.line + 1, reason };
}

function headerDoubt({ line }: SampleRow, isHeader: boolean): Doubt {
  return {
    line,
    cause: "the row may be a header or an entry",
    guess: `took it for ${isHeader ? "the header" : "an entry"}`,
    advice: `Use --header-line ${line} for a header, or --header-line 0 for none`,
  };
}

/** A cell that was meant as a key, or stands for a missing one. No header is named so. */
function isFailedKey(cell = ""): boolean {
  return NUMBER_LIKE.test(cell) || MISSING.test(cell);
}

function looksLikeTitle(row: SampleRow, next: SampleRow | undefined, shape: Shape): boolean {
  const filled = row.cells.filter(Boolean).length;
  if (shape.width > 1 && filled === 1 && row.cells[0]) return true;
  if (!next || isFailedKey(next.cells[shape.keyColumn])) return false;
  const isOtherShape = filledWidth(row) !== filledWidth(next);
  return isOtherShape || next.line > row.line + 1 || /^#|\s|:$/.test(row.cells[0]);
}

/** The cells of a row, beside its key, that would pass as an entry's and hardly as a name. */
function entryLikeCells(row: SampleRow, below: SampleRow[], keyColumn: number): string[] {
  return row.cells.slice(0, JUDGED_COLUMNS).filter((cell, column) => {
    if (column === keyColumn || cell === "" || HEADING_NUMBER.test(cell)) return false;
    return kindOfCell(cell) || cellsOf(below, column).includes(cell);
  });
}

/** A row with no key, just above the keys, is their header or else a bad row. */
function judgeRow(row: SampleRow, below: SampleRow[], keyColumn: number): Heading {
  const key = row.cells[keyColumn] ?? "";
  const others = row.cells.filter((cell, column) => cell && column !== keyColumn);
  const entryLike = entryLikeCells(row, below, keyColumn);
  const isAllKeys = others.length > 0 && entryLike.filter(kindOfCell).length === others.length;
  if (isFailedKey(key) || isAllKeys || (key === "" && entryLike.length > 0)) {
    return { firstDataLine: row.line };
  }
  // A file that repeats its header has that in its key column too.
  const isRepeated = cellsOf(below, keyColumn).includes(key);
  const isDoubtful = key === "" || (entryLike.length > 0 && !isRepeated);
  return { ...headedBy(row), doubt: isDoubtful ? headerDoubt(row, true) : undefined };
}

/** Lines that were passed over as a title, though they are shaped like the rows below them. */
function titleDoubt(titles: SampleRow[], next: SampleRow, width: number): Doubt | undefined {
  const suspects = titles.filter((row, i) =>
    filledWidth(row) === width && !row.cells[0].startsWith("#") &&
    (titles[i + 1] ?? next).line === row.line + 1
  );
  if (suspects.length < (width > 1 ? 1 : SUSPECT_TITLES)) return undefined;
  return {
    line: suspects[0].line,
    cause: "the row may be a title or an entry",
    guess: "passed over it",
    advice: "Use --header-line with the header's line, or 0 for none",
  };
}

export function findHeading(rows: SampleRow[], shape: Shape): Heading {
  const { keyColumn, width } = shape;
  const hasKey = (row: SampleRow) => kindOfCell(row.cells[keyColumn] ?? "");
  const lastKeyed = rows.findLast(hasKey);
  // A year on a line of its own, above a wider table, is a title too.
  const isData = (row: SampleRow, i: number) =>
    hasKey(row) &&
    !(width > 1 && filledWidth(row) === 1 && row !== lastKeyed && !hasKey(rows[i + 1]));
  const above = lastKeyed ? rows.slice(0, rows.findIndex(isData)) : rows;
  for (const [i, row] of above.entries()) {
    const next = lastKeyed || filledWidth(row) < width ? above[i + 1] : undefined;
    if (row.cells[0] === "sep=" || looksLikeTitle(row, next, shape)) continue;
    // With no key in sight the column is the wrong one, and its name helps to say so.
    if (!lastKeyed && rows[i + 1]) return headedBy(row);
    const heading = judgeRow(row, rows.slice(i + 1), keyColumn);
    return { ...heading, doubt: heading.doubt ?? titleDoubt(above.slice(0, i), row, width) };
  }
  return { firstDataLine: (above.at(-1)?.line ?? 0) + 1 };
}

/** Whether some column shows that the first row is a header, or that it is an entry, and how. */
function textSign(first: SampleRow, below: SampleRow[]): [boolean, string] | undefined {
  const columns = first.cells.slice(0, JUDGED_COLUMNS).map((cell, column) => {
    const cells = cellsOf(below, column).filter(Boolean);
    return { cell, cells, kind: prevailingKind(cells), shown: describe(cell) };
  });
  const typed = columns.filter(({ cell, kind }) => cell && kind);
  const named = typed.find(({ cell }) => !kindOfCell(cell) && !isFailedKey(cell));
  const alike = typed.find(({ cell }) => kindOfCell(cell) && !HEADING_NUMBER.test(cell));
  if (named && !alike) return [true, `${named.shown} is text, and the cells below it are not`];
  if (named) return undefined;
  const entry = alike ?? columns.find(({ cell, cells }) => cell && cells.includes(cell));
  if (entry) return [false, `${entry.shown} is like the cells below it`];
  for (const { cell, cells, shown } of columns) {
    const trait = TRAITS.find((trait) => cells.length > 1 && cells.every((it) => trait.test(it)));
    if (!trait || !cell) continue;
    if (trait.test(cell) && trait !== TRAITS.at(-1)) {
      return [false, `${shown} is like the cells below it`];
    }
    if (!trait.test(cell) && PLAIN_NAME.test(cell)) {
      return [true, `${shown} is unlike the cells below it`];
    }
  }
  return undefined;
}

/** The rows from the first that may be a header or an entry. */
export function withoutTitle(rows: SampleRow[], width: number): SampleRow[] {
  const isTitle = (row: SampleRow, i: number) =>
    isComment(row) || (width > 1 && filledWidth(row) === 1) ||
    (filledWidth(row) < width && rows[i + 1]?.line > row.line + 1);
  return rows.slice(Math.max(rows.findIndex((row, i) => !isTitle(row, i)), 0));
}

export function findTextHeading(rows: SampleRow[], { width }: Shape): Heading {
  const [first, ...below] = withoutTitle(rows, width);
  const decide = (isHeader: boolean, reason: string): Heading =>
    isHeader ? headedBy(first, reason) : { firstDataLine: first.line, reason };
  const sign = textSign(first, below);
  if (sign) return decide(...sign);
  const usual = first.cells.find((cell) => USUAL_NAME.test(cell));
  const heading = usual
    ? decide(true, `${describe(usual)} is a usual name for a column`)
    : decide(false, "nothing tells its first row from the others");
  // A list seldom has a header, and a table that has a usual name in its first row mostly does.
  const isLikely = width > 1 === Boolean(usual);
  return { ...heading, doubt: isLikely ? undefined : headerDoubt(first, Boolean(usual)) };
}
