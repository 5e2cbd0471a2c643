// Cuts text into rows of cells, a piece at a time, and knows each row's line. What lies between
// quotes is kept exactly. Outside them, padding is dropped, and a line may end in LF, CRLF or CR.

// @ts-types="npm:@types/papaparse@5.5.3"
import Papa from "npm:papaparse@5.7.2";
import { MAX_ROW_CHARACTERS, unreadable } from "../source/options.ts";

export interface Dialect {
  delimiter: string;
  quotes: boolean;
  backslashEscapes?: boolean;
  /** Whether a run of spaces is one delimiter. */
  isAligned?: boolean;
}

const SPACE = 32;
const QUOTE = 34;
const LAST_ASCII = 127;
const LINE_END = /\r\n?|\n/g;
/** A quoted cell, which the end of the text may cut off. */
const QUOTED = `"[^"]*(?:""[^"]*)*"?`;
const QUOTED_WITH_ESCAPES = String.raw`"[^"\\]*(?:(?:\\[^]|"")[^"\\]*)*"?`;

function occurrences(text: string, character: string): number {
  let count = 0;
  for (let at = text.indexOf(character); at >= 0; at = text.indexOf(character, at + 1)) count++;
  return count;
}

function withNewlines(text: string): string {
  return text.includes("\r") ? text.replace(/\r\n?/g, "\n") : text;
}

/** The line that a text has reached, counted from 1. */
export function linesIn(text: string): number {
  return 1 + occurrences(withNewlines(text), "\n");
}

/** The end of a text, from the start of a line on, with so many line breaks in it. */
function lastLines(text: string, breaks: number): string {
  for (let at = text.length - 1; at >= 0; at--) {
    const isBreak = text[at] === "\n" || (text[at] === "\r" && text[at + 1] !== "\n");
    if (isBreak && breaks-- === 0) return text.slice(at + 1);
  }
  return text;
}

export function trimmed(cell: string): string {
  const first = cell.charCodeAt(0);
  const last = cell.charCodeAt(cell.length - 1);
  const mayBePadded = first <= SPACE || last <= SPACE || first > LAST_ASCII || last > LAST_ASCII;
  return mayBePadded ? cell.trim() : cell;
}

/** Matches the start of a cell, padding, and then a quoted cell. Captures the first and the last. */
function quotedCells(delimiter: string, quoted: string): RegExp {
  const start = `\\u{${delimiter.codePointAt(0)!.toString(16)}}`;
  const padding = [" ", "\t"].filter((character) => character !== delimiter).join("");
  return new RegExp(`(^|[\\n${start}])[${padding}]*(${quoted})`, "gu");
}

/** The parser knows only doubled quotes, and takes a quote after padding for an ordinary character. */
function withStandardQuotes(text: string, { delimiter, backslashEscapes }: Dialect): string {
  if (backslashEscapes) {
    const standard = (cell: string) =>
      cell.replace(/\\(["\\])/g, (_, character) => character === '"' ? '""' : character);
    const cells = quotedCells(delimiter, QUOTED_WITH_ESCAPES);
    return text.replace(cells, (_, start, cell) => start + standard(cell));
  }
  const mayBePadded = text.includes(' "') || text.includes('\t"');
  return mayBePadded ? text.replace(quotedCells(delimiter, QUOTED), "$1$2") : text;
}

function withSingleSpaces(text: string, hasQuotes: boolean): string {
  const quoted = hasQuotes ? `(?<![^ \\n])(${QUOTED})` : "(?!)()";
  const surplus = String.raw`(?<![^ \n]) +`;
  return text.replace(new RegExp(`${quoted}|${surplus}`, "g"), "$1");
}

/** The rows in a text, blank ones too. */
export class RowBatch {
  readonly rows: string[][];
  /** The text of the last row, if more of it may follow. */
  readonly rest: string;
  readonly hasQuotes: boolean;
  /** The first row whose quotes do not pair up. */
  readonly badQuoteRow?: number;
  /** Absent while every row is one line. */
  #lines?: number[];

  constructor(source: string, readonly dialect: Dialect, isLast: boolean, readonly firstLine = 1) {
    const { delimiter } = dialect;
    const hasQuotes = this.hasQuotes = dialect.quotes && source.includes('"');
    let text = withNewlines(source);
    if (hasQuotes) text = withStandardQuotes(text, dialect);
    if (dialect.isAligned) text = withSingleSpaces(text, hasQuotes);
    const parser = new Papa.Parser({ delimiter, newline: "\n", fastMode: !hasQuotes });
    const { data, errors, meta } = parser.parse(text, 0, !isLast) as Papa.ParseResult<string[]>;
    this.rows = data;
    this.rest = isLast ? "" : lastLines(source, occurrences(text.slice(meta.cursor), "\n"));
    this.badQuoteRow = errors.find(({ row }) => row! < data.length)?.row;
    if (hasQuotes) this.#trimUnquoted(text);
    else this.#trimAll();
    if (hasQuotes && occurrences(text, "\n") !== data.length - Number(isLast)) {
      let line = firstLine;
      this.#lines = [line, ...data.map((cells) => line += 1 + occurrences(cells.join(""), "\n"))];
      if (source.includes("\r")) this.#restoreLineEnds(source.match(LINE_END)!);
    }
  }

  /** The line on which a row begins. Past the last row: the line of `rest`. */
  lineOf(row: number): number {
    return this.#lines?.[row] ?? this.firstLine + row;
  }

  spansLines(row: number): boolean {
    return this.lineOf(row + 1) > this.lineOf(row) + 1;
  }

  #trim(row: number, column: number): void {
    const cells = this.rows[row];
    cells[column] = trimmed(cells[column]);
  }

  #trimAll(): void {
    const { rows } = this;
    for (let row = 0; row < rows.length; row++) {
      for (let column = 0; column < rows[row].length; column++) this.#trim(row, column);
    }
  }

  /** The parser does not say which cells were quoted, so this follows them through the text. */
  #trimUnquoted(text: string): void {
    const { rows, dialect: { delimiter } } = this;
    let at = 0;
    for (let row = 0; row < (this.badQuoteRow ?? rows.length); row++) {
      for (let column = 0; column < rows[row].length; column++, at++) {
        const cell = rows[row][column];
        if (text.charCodeAt(at) === QUOTE) {
          at += cell.length + occurrences(cell, '"') + 2;
          while (at < text.length && text[at] !== delimiter && text[at] !== "\n") at++;
        } else {
          at += cell.length;
          this.#trim(row, column);
        }
      }
    }
  }

  /** Gives the line breaks inside cells the form that they had. */
  #restoreLineEnds(ends: string[]): void {
    const restore = (cells: string[], row: number) => {
      let next = this.lineOf(row) - this.firstLine;
      cells.forEach((cell, column) => cells[column] = cell.replace(/\n/g, () => ends[next++]));
    };
    this.rows.forEach((cells, row) => this.spansLines(row) && restore(cells, row));
  }
}

/** Drops blank cells from the end, in place, while there are more than `width`. */
export function cutTo(cells: string[], width: number): string[] {
  while (cells.length > width && cells[cells.length - 1].trim() === "") cells.pop();
  return cells;
}

/** Parses text as it comes. */
export class RowReader {
  #rest = "";
  #line: number;

  constructor(readonly name: string, readonly dialect: Dialect, firstLine: number) {
    this.#line = firstLine;
  }

  /** The line that the text so far has reached. */
  get line(): number {
    return this.#line + linesIn(this.#rest) - 1;
  }

  /** The line on which the next row begins. */
  get nextRowLine(): number {
    return this.#line;
  }

  /** The text so far of that row. */
  get rest(): string {
    return this.#rest;
  }

  /** Goes on after some lines that another reader has read. */
  skip(lines: number, rest: string): void {
    this.#line += lines;
    this.#rest = rest;
  }

  /**
   * Offers the whole lines so far to `take`. Returns whether it took them, by giving their number.
   * They end in LF, unless they have quotes: then they come as they are.
   */
  offer(text: string, take: (lines: string) => number): boolean {
    if (this.dialect.isAligned || this.dialect.backslashEscapes) return false;
    const end = text.lastIndexOf("\n") + 1 || text.lastIndexOf("\r") + 1;
    if (end === 0) return false;
    const lines = this.#rest + text.slice(0, end);
    const taken = take(this.dialect.quotes && lines.includes('"') ? lines : withNewlines(lines));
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
        this.#quoteAdvice(text),
      );
    }
    this.#rest = batch.rest;
    this.#line = batch.lineOf(batch.rows.length);
    if (this.#rest.length > MAX_ROW_CHARACTERS) {
      const cause = `the row is longer than ${MAX_ROW_CHARACTERS} characters`;
      const advice = batch.hasQuotes
        ? `A quote may be left open. ${this.#quoteAdvice(text)}`
        : undefined;
      throw unreadable(`${this.name}, line ${this.#line}`, cause, advice);
    }
    return batch;
  }

  #quoteAdvice(text: string): string {
    const escaped = { ...this.dialect, backslashEscapes: true };
    const wouldHelp = !this.dialect.backslashEscapes && text.includes('\\"') &&
      new RowBatch(text, escaped, false).badQuoteRow === undefined;
    return wouldHelp
      ? 'Use --backslash-escapes if \\" stands for a quote in this file.'
      : "Use --no-quotes if quotes are ordinary characters in this file.";
  }
}
