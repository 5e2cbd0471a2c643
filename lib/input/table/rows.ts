// Cuts text into rows of trimmed cells, a piece at a time, and knows each row's line.

// @ts-types="npm:@types/papaparse@5.5.3"
import Papa from "npm:papaparse@5.7.2";
import { MAX_ROW_CHARACTERS, unreadable } from "../source/options.ts";

export interface Dialect {
  delimiter: string;
  quotes: boolean;
}

function newlinesIn(text: string): number {
  let count = 0;
  for (let at = text.indexOf("\n"); at >= 0; at = text.indexOf("\n", at + 1)) count++;
  return count;
}

/** The parser takes a quote after padding for an ordinary character. */
function withoutPaddingBeforeQuotes(text: string, delimiter: string): string {
  if (!text.includes(' "') && !text.includes('\t"') || delimiter === " ") return text;
  const padding = delimiter === "\t" ? " " : " \\t";
  const start = `\\u{${delimiter.codePointAt(0)!.toString(16)}}`;
  return text.replace(
    new RegExp(`(^|[\\n${start}])[${padding}]*("[^"]*(?:""[^"]*)*"?)`, "gu"),
    "$1$2",
  );
}

/** Rows as they were parsed: cells are not trimmed yet, and blank rows are still there. */
export class RowBatch {
  readonly rows: string[][];
  /** The text of the last row, if more of it may follow. */
  readonly rest: string;
  /** The first row whose quotes do not pair up. */
  readonly badQuoteRow?: number;
  /** Absent while every row is one line. */
  #lines?: number[];

  constructor(text: string, dialect: Dialect, isLast: boolean, readonly firstLine = 1) {
    const { delimiter } = dialect;
    const hasQuotes = dialect.quotes && text.includes('"');
    if (hasQuotes) text = withoutPaddingBeforeQuotes(text, delimiter);
    const parser = new Papa.Parser({ delimiter, newline: "\n", fastMode: !hasQuotes });
    const { data, errors, meta } = parser.parse(text, 0, !isLast) as Papa.ParseResult<string[]>;
    this.rows = data;
    this.rest = isLast ? "" : text.slice(meta.cursor);
    this.badQuoteRow = errors.find(({ row }) => row! < data.length)?.row;
    if (hasQuotes && newlinesIn(text) !== data.length - Number(isLast)) {
      let line = firstLine;
      this.#lines = [line, ...data.map((cells) => line += 1 + newlinesIn(cells.join("")))];
    }
  }

  /** The line on which a row begins. Past the last row: the line of `rest`. */
  lineOf(row: number): number {
    return this.#lines?.[row] ?? this.firstLine + row;
  }
}

/** Trims the cells in place, and drops empty ones from the end while there are more than `width`. */
export function tidy(cells: string[], width: number): string[] {
  for (let i = 0; i < cells.length; i++) {
    const cell = cells[i];
    const first = cell.charCodeAt(0);
    const last = cell.charCodeAt(cell.length - 1);
    if (first <= 32 || last <= 32 || first > 127 || last > 127) cells[i] = cell.trim();
  }
  while (cells.length > width && cells[cells.length - 1] === "") cells.pop();
  return cells;
}

/** Parses text as it comes. */
export class RowReader {
  #rest = "";
  #line = 1;

  constructor(readonly name: string, readonly dialect: Dialect) {}

  /** The line that the text so far has reached. */
  get line(): number {
    return this.#line + newlinesIn(this.#rest);
  }

  /** Offers the whole lines so far to `take`. Returns whether it took them, by giving their number. */
  offer(text: string, take: (lines: string) => number): boolean {
    const end = text.lastIndexOf("\n") + 1;
    const taken = end > 0 ? take(this.#rest + text.slice(0, end)) : 0;
    if (taken === 0) return false;
    this.#line += taken;
    this.#rest = text.slice(end);
    return true;
  }

  push(text: string, isLast: boolean): RowBatch {
    text = this.#rest + text;
    if (isLast && text.endsWith("\x1a")) text = text.slice(0, -1); // DOS marks the end of a file so.
    const batch = new RowBatch(text, this.dialect, isLast, this.#line);
    if (batch.badQuoteRow !== undefined) {
      throw unreadable(
        `${this.name}, line ${batch.lineOf(batch.badQuoteRow)}`,
        "a quoted cell is not closed, or has text after its closing quote",
        "Use --no-quotes if quotes are ordinary characters in this file.",
      );
    }
    this.#rest = batch.rest;
    this.#line = batch.lineOf(batch.rows.length);
    if (this.#rest.length > MAX_ROW_CHARACTERS) {
      const cause = `the row is longer than ${MAX_ROW_CHARACTERS} characters`;
      const advice = this.#rest.includes('"')
        ? "A quote may be left open; --no-quotes reads it as text."
        : undefined;
      throw unreadable(`${this.name}, line ${this.#line}`, cause, advice);
    }
    return batch;
  }
}
