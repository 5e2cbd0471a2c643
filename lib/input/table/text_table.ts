import { describe, InputError } from "../../errors.ts";
import { NO_DELIMITER } from "../source/flag_values.ts";
import { ByteReader } from "../source/byte_reader.ts";
import type { KeyFile } from "../source/key_file.ts";
import { MAX_ROW_CHARACTERS, unreadable } from "../source/options.ts";
import { TextReader } from "../source/text.ts";
import { kindOfCell } from "../spelling/spellings.ts";
import { withoutComment } from "./comments.ts";
import { findDialect } from "./delimiter.ts";
import type { Layout } from "./layout.ts";
import { type Helpers, type Outcome, type Piece, ReadAhead } from "./read_ahead.ts";
import { cutTo, type Dialect, linesIn, type RowBatch, RowReader } from "./rows.ts";
import { isBlank, type Sample, type SampleRow, sampleRows } from "./sample.ts";
import { Table, type TableMemo, type TableOptions, type Visitor } from "./table.ts";

const SAMPLE_CHARACTERS = 60_000;
const SAMPLE_LINES = 20;
/** How long the lines of a live pipe may wait for more to join the sample. */
const LIVE_SAMPLE_MS = 200;
/** A title may come before a live pipe's header. After so many lines, a fault is a fault. */
const LIVE_TITLE_LINES = 3;
const BLANK_LINES = /^[ \r\n]*[\r\n]$/;
/** Blank lines count too: a few rows may have millions after them. */
const MOST_SAMPLE_LINES = 2 ** 17;
const DELIMITER_NAMES: Record<string, string> = {
  ",": "commas",
  ";": "semicolons",
  "\t": "tabs",
  "|": "pipes",
  " ": "spaces",
  [NO_DELIMITER]: "one column",
};

/** A stand-in does not know its lines. They only have to come after all that have been named. */
const STAND_IN_LINE = 2 ** 40;

/** What another thread needs in order to read the table's later rows. */
export interface TableSetup {
  name: string;
  dialect: Dialect;
  layout: Layout;
  sampleRows: SampleRow[];
  options: TableOptions;
}

/** Other threads that do what a visit's functions would. */
export interface Help<Y> extends Helpers<Y> {
  /** What the visit's rows have settled. */
  memo(): unknown;
  /** Is given what a piece has yielded. Returns true if that stands for its rows, which are not visited then. */
  take(yielded: Y): boolean;
}

function isEnough({ text }: Sample): boolean {
  if (text.length < SAMPLE_CHARACTERS) return false;
  return text.length > MAX_ROW_CHARACTERS || linesIn(text) > MOST_SAMPLE_LINES ||
    text.split(/[\r\n]+/, SAMPLE_LINES).length === SAMPLE_LINES;
}

function takeBlankLines(lines: string): number {
  return BLANK_LINES.test(lines) ? linesIn(lines) - 1 : 0;
}

/** A table of lines and delimiters, such as CSV. */
export class TextTable extends Table {
  readonly #text: TextReader;
  readonly #pieces: AsyncGenerator<string>;
  readonly #sample: Sample;
  #reader?: RowReader;
  #batch?: RowBatch;
  #row = 0;
  #comments = 0;
  #help?: { help: Help<unknown>; ahead: ReadAhead<unknown> };

  private constructor(file: KeyFile, options: TableOptions) {
    super(file, options);
    this.#sample = { name: file.name, firstLine: 1, text: "", isWhole: false };
    this.#text = new TextReader(file.name, file.encoding);
    this.#pieces = this.#text.read(file.reader, () => this.#lineDecoded);
  }

  static async open(file: KeyFile, options: TableOptions): Promise<TextTable> {
    try {
      const table = new TextTable(file, options);
      await table.#readSample();
      const { dialect, doubt } = findDialect(table.#sample, options);
      table.#reader = new RowReader(file.name, dialect, table.#sample.firstLine);
      table.settle(sampleRows(table.#sample, dialect));
      if (doubt) table.doubt(doubt);
      table.#warnOfLoneHeader();
      return table;
    } catch (error) {
      await file.reader.close();
      throw error;
    }
  }

  /** It has no file, and reads the pieces that it is given. */
  static standIn(
    { name, dialect, layout, sampleRows, options }: TableSetup,
    memo: TableMemo,
  ): TextTable {
    const table = new TextTable({ name, kind: "text", reader: new ByteReader([]) }, options);
    table.#reader = new RowReader(name, dialect, STAND_IN_LINE);
    table.follow(sampleRows, layout, memo);
    return table;
  }

  get setup(): TableSetup {
    const { file: { name }, dialect, layout, sampleRows } = this;
    const { skipInvalid, quotes, decimal, dateOrder, purpose: { lacks: _, ...purpose } } =
      this.options;
    const options = { skipInvalid, quotes, decimal, dateOrder, purpose };
    return { name, dialect, layout, sampleRows, options };
  }

  get dialect(): Dialect {
    return this.#reader!.dialect;
  }

  override get delimiter(): string {
    return this.dialect.delimiter;
  }

  get format(): string {
    const { headerLine, firstDataLine } = this.layout;
    const { encoding } = this.#text;
    const titles = this.sampleRows.filter(({ line }) => line < (headerLine ?? firstDataLine));
    const parts = [DELIMITER_NAMES[this.delimiter] ?? describe(this.delimiter)];
    if (encoding !== "utf-8") parts.push(encoding);
    if (titles.length > 0) parts.push(`${titles.length} title line${titles.length > 1 ? "s" : ""}`);
    if (this.#comments > 0) parts.push(`${this.#comments} comment${this.#comments > 1 ? "s" : ""}`);
    parts.push(headerLine ? `header on line ${headerLine}` : "no header");
    return `table (${parts.join(", ")})`;
  }

  /** While lines are offered to `takeLines`, that of the first of them. */
  get line(): number {
    return this.#batch?.lineOf(this.#row) ?? this.#reader!.nextRowLine;
  }

  override get warnings(): string[] {
    if (this.#text.encoding !== "windows-1252" || this.file.encoding) return super.warnings;
    const guess = "the text is not UTF-8, so it was read as Windows-1252";
    return [`${guess}. If it is neither, use --encoding`, ...super.warnings];
  }

  /** Says, before the visit, that other threads may read some pieces. */
  spread<Y>(help: Help<Y>): void {
    const state = () => ({ rest: this.#reader!.rest, memo: this.memoWith(help.memo()) });
    this.#help = { help, ahead: new ReadAhead(this.#pieces, help, state) };
  }

  memoWith(ofJob: unknown): string {
    return JSON.stringify([this.memo, ofJob]);
  }

  async *visit(visitor: Visitor, takeLines?: (lines: string) => number): AsyncGenerator<void> {
    const reader = this.#reader!;
    try {
      yield this.#visitBatch(reader.push(this.#sample.text, false), visitor);
      for await (const piece of this.#help?.ahead.pieces() ?? this.#pieces) {
        if (typeof piece === "string") this.visitPiece(piece, visitor, takeLines);
        else if (!this.#adopt(piece)) this.visitPiece(piece.text, visitor, takeLines);
        yield;
      }
      yield this.#visitBatch(reader.push("", true), visitor);
    } finally {
      await this.file.reader.close();
    }
  }

  visitPiece(piece: string, visitor: Visitor, takeLines?: (lines: string) => number): void {
    if (!this.offer(piece, takeLines)) this.#visitBatch(this.#reader!.push(piece, false), visitor);
  }

  /** Whether the lines that a piece completes are blank, or `takeLines` has taken them. */
  offer(piece: string, takeLines?: (lines: string) => number): boolean {
    const reader = this.#reader!;
    const take = (lines: string) =>
      (this.#visitsBlankLines ? 0 : takeBlankLines(lines)) || (takeLines?.(lines) ?? 0);
    return reader.line > this.layout.firstDataLine && reader.offer(piece, take);
  }

  /** Of a stand-in: what comes of a visit to one piece, unless that fails or yields nothing. */
  attempt<Y>(before: string, visit: () => Y | undefined): Outcome<Y> | undefined {
    const reader = this.#reader!;
    reader.skip(STAND_IN_LINE - reader.nextRowLine, before);
    this.rowsLeftOut = 0;
    try {
      const yielded = visit();
      const lines = reader.nextRowLine - STAND_IN_LINE;
      if (yielded === undefined) return undefined;
      return { before, after: reader.rest, lines, rowsLeftOut: this.rowsLeftOut, yielded };
    } catch {
      return undefined; // The table's own reader meets the fault too.
    }
  }

  #adopt({ outcome }: Piece<unknown>): boolean {
    const reader = this.#reader!;
    const { help } = this.#help!;
    const stands = outcome?.before === reader.rest && reader.line > this.layout.firstDataLine &&
      outcome.memo === this.memoWith(help.memo());
    if (!stands || !help.take(outcome.yielded)) return false;
    reader.skip(outcome.lines, outcome.after);
    this.leaveOut(outcome.rowsLeftOut);
    return true;
  }

  /** The line that the decoder has reached. */
  get #lineDecoded(): number {
    if (!this.#reader) return this.#sample.firstLine + linesIn(this.#sample.text) - 1;
    return this.#reader.line + linesIn(this.#help?.ahead.waiting.join("") ?? "") - 1;
  }

  get #keepsAllRows(): boolean {
    return this.options.purpose.takes === "rows";
  }

  /** In a single column, a blank line is a row with an empty cell. */
  get #visitsBlankLines(): boolean {
    return this.#keepsAllRows && this.layout.width === 1;
  }

  async #readSample(): Promise<void> {
    const sample = this.#sample;
    let deadline: number | undefined;
    while (!isEnough(sample)) {
      const { done, value } = await this.#pieces.next();
      if (done) {
        sample.isWhole = true;
        return;
      }
      const blankLines = sample.text === "" ? takeBlankLines(value) : 0;
      sample.firstLine += blankLines;
      if (blankLines === 0) sample.text += value;
      if (!this.options.purpose.isLive) continue;
      deadline ??= performance.now() + LIVE_SAMPLE_MS;
      const isDue = performance.now() > deadline || await this.file.reader.isQuiet();
      if (isDue && this.#hasEntry()) return;
    }
  }

  /** Whether the sample so far reaches below the header. */
  #hasEntry(): boolean {
    try {
      const rows = sampleRows(this.#sample, findDialect(this.#sample, this.options).dialect);
      const { firstDataLine } = this.layoutOf(rows);
      return rows.some(({ line }) => line >= firstDataLine);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      return linesIn(this.#sample.text) > LIVE_TITLE_LINES;
    }
  }

  #visitBatch(batch: RowBatch, visitor: Visitor): void {
    const { width, firstDataLine } = this.layout;
    const { rows, hasQuotes } = batch;
    const mayHaveComments = this.layout.keyKind !== "text";
    this.#batch = batch;
    for (let row = 0; row < rows.length; row++) {
      if (batch.firstLine < firstDataLine && batch.lineOf(row) < firstDataLine) continue;
      this.#row = row;
      let cells = rows[row];
      if (!(cells[0].charCodeAt(0) > 32) && this.#isPassedOver(cells)) continue;
      if (mayHaveComments && cells[0].includes("#")) {
        const rest = withoutComment(cells, this.layout);
        if (rest !== cells) this.#noteComment();
        if (!rest) continue;
        cells = rest;
      }
      if (hasQuotes && (cells.length < width || batch.spansLines(row))) this.#checkQuotes(cells);
      if (cutTo(cells, width).length > width) {
        this.#rejectWide(cells.length);
        continue;
      }
      while (cells.length < width) cells.push("");
      visitor(cells);
    }
    this.#batch = undefined;
  }

  /** With no rows below it, a header that names nothing of the index's may be a bad key instead. */
  #warnOfLoneHeader(): void {
    const { purpose, headerLine: given } = this.options;
    const { headerLine, isKeyNamed } = this.layout;
    if (
      !purpose.index || !headerLine || isKeyNamed || given !== undefined ||
      this.firstRows.length > 0
    ) return;
    const warning = `${
      this.place(undefined, headerLine)
    }: took it for a header, and found no keys below it`;
    this.warn(warning, "Use --header-line 0 if it is a key");
  }

  #noteComment(): void {
    this.#comments++;
    if (!this.#keepsAllRows) return;
    this.warn(
      `left out the comments of ${this.file.name}, from line ${this.line} on`,
      "A comment begins with #",
    );
  }

  #isPassedOver(cells: string[]): boolean {
    if (!isBlank(cells)) return false;
    return !this.#keepsAllRows || (cells.length === 1 && !this.#visitsBlankLines);
  }

  #rejectWide(cells: number): void {
    const { width } = this.layout;
    this.reject(
      undefined,
      `the row has ${cells} cells, but the table has ${width} column${width > 1 ? "s" : ""}`,
      this.#adviceOnWide(cells),
    );
  }

  #adviceOnWide(cells: number): string {
    const { header, width } = this.layout;
    if (!header && this.firstRows.every((row) => row.cells.length >= cells)) {
      return "Add a header, since a last column that is empty in the first rows counts only if it has a name";
    }
    return width === 1
      ? "Use --delimiter none if each line is one key"
      : "Use --delimiter or --header-line if the table is misread";
  }

  /**
   * Two stray quotes, such as ditto marks or inches, make one cell of all that lies between them.
   * That shows if the row, cut without regard to quotes, would be whole rows with keys.
   */
  #checkQuotes(cells: string[]): void {
    if (this.options.quotes) return;
    const { delimiter, layout: { width, keyColumn, keyKind } } = this;
    const lines = cells.join(delimiter).split(/[\r\n]+/).map((line) => line.split(delimiter));
    const isWhole = (cells: string[]) =>
      cells.length === width && (keyKind === "text" || kindOfCell(cells[keyColumn]));
    const hidden = lines.length > 1 ? lines.slice(1) : lines;
    if (2 * hidden.filter(isWhole).length < hidden.length || !hidden.some(isWhole)) return;
    const cause = `the quotes may enclose one cell, or be ordinary characters in ${
      lines.length > 1 ? `${lines.length} rows` : "the row"
    }`;
    const advice = "Use --no-quotes if they are ordinary, or --quotes if they enclose a cell";
    // CSV has a standard by which they enclose a cell, and the commands' own output keeps to it.
    if (delimiter === "," || width === 1 || !lines.every(isWhole)) {
      return this.doubt({ line: this.line, cause, guess: "read one cell", advice });
    }
    throw unreadable(this.place(), cause, `${advice}.`);
  }
}
