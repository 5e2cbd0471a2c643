import { describe } from "../../errors.ts";
import type { Convention } from "./column.ts";
import {
  findDelimiter,
  NO_DELIMITER,
  type Sample,
  type SampleRow,
  sampleRows,
} from "./delimiter.ts";
import type { KeyFile } from "../source/key_file.ts";
import { findLayout, type Layout, type LayoutOptions } from "./layout.ts";
import { parseDecimal } from "../spelling/numbers.ts";
import { MAX_ROW_CHARACTERS, unreadable } from "../source/options.ts";
import { type RowBatch, RowReader, tidy } from "./rows.ts";
import { TextReader } from "../source/text.ts";

const SAMPLE_CHARACTERS = 60_000;
const SAMPLE_LINES = 20;
const DELIMITER_NAMES: Record<string, string> = {
  ",": "commas",
  ";": "semicolons",
  "\t": "tabs",
  "|": "pipes",
  [NO_DELIMITER]: "one column",
};

export interface TableOptions extends LayoutOptions {
  /** Adjusts the options to what the first rows hold. */
  refine?: (rows: SampleRow[]) => LayoutOptions;
  /** False for a file that the command's flags do not apply to. */
  adviseFlags?: boolean;
}

/** A table whose layout is known from its first rows, and whose rows can be read once. */
export class Table {
  layout!: Layout;
  readonly #skipped: { count: number; first?: string } = { count: 0 };
  readonly #text: TextReader;
  readonly #pieces: AsyncGenerator<string>;
  readonly #sample: Sample;
  #sampleRows: SampleRow[] = [];
  #reader?: RowReader;
  #batch?: RowBatch;
  #row = 0;

  private constructor(readonly file: KeyFile, readonly options: TableOptions) {
    this.#sample = { name: file.name, text: "", isWhole: false };
    this.#text = new TextReader(file.name, file.encoding);
    this.#pieces = this.#text.read(
      file.reader,
      () => this.#reader?.line ?? this.#sample.text.split("\n").length,
    );
  }

  static async open(file: KeyFile, options: TableOptions): Promise<Table> {
    try {
      const table = new Table(file, options);
      await table.#findLayout();
      return table;
    } catch (error) {
      await file.reader.close();
      throw error;
    }
  }

  get delimiter(): string {
    return this.#reader!.dialect.delimiter;
  }

  /** In words, for a summary. */
  get format(): string {
    const { headerLine, firstDataLine } = this.layout;
    const { encoding } = this.#text;
    const titles =
      this.#sampleRows.filter(({ line }) => line < (headerLine ?? firstDataLine)).length;
    return [
      `table (${DELIMITER_NAMES[this.delimiter] ?? describe(this.delimiter)}`,
      ...encoding === "utf-8" ? [] : [encoding],
      ...titles > 0 ? [`${titles} title ${titles > 1 ? "lines" : "line"}`] : [],
      headerLine ? `header on line ${headerLine})` : "no header)",
    ].join(", ");
  }

  /** What a user should know of how the rows were read. */
  get warnings(): string[] {
    const { count, first } = this.#skipped;
    const isGuessed = this.#text.encoding === "windows-1252" && !this.file.encoding;
    return [
      ...isGuessed
        ? [
          "the text is not UTF-8, so it was read as Windows-1252. If it is neither, use --encoding",
        ]
        : [],
      ...first
        ? [`left out ${count} invalid ${count > 1 ? "rows" : "row"}; the first is ${first}`]
        : [],
    ];
  }

  /** The decimal mark that the numbers in the first rows show, in any column. */
  get decimalHint(): Convention | undefined {
    const cells = this.#sampleRows.flatMap(({ cells }) => cells).filter((cell) =>
      /^-?\d+[.,]\d+$/.test(cell)
    );
    const shows = (mark: "." | ",", other: "." | ",") =>
      cells.some((cell) => parseDecimal(cell, mark) && !parseDecimal(cell, other));
    return shows(".", ",") === shows(",", ".") ? undefined : shows(".", ",") ? 0 : 1;
  }

  /** Names a cell of the current row, or the file once it is read. */
  place(column?: number): string {
    if (!this.#batch) return this.file.name;
    const name = column === undefined ? undefined : this.layout.header?.[column];
    const cell = column === undefined ? "" : `, column ${name ? describe(name) : column + 1}`;
    return `${this.file.name}, line ${this.#batch.lineOf(this.#row)}${cell}`;
  }

  /** Counts the current row as left out, or throws. */
  reject(column: number | undefined, cause: string, advice: string): void {
    const { skipInvalid, adviseFlags = true } = this.options;
    if (!skipInvalid) {
      const line = this.#batch!.lineOf(this.#row);
      const { headerLine, firstDataLine } = this.layout;
      const mayBeHeader = line <= firstDataLine && !headerLine && column !== undefined;
      if (mayBeHeader) advice += `, --header-line ${line} if this is the header`;
      throw unreadable(
        this.place(column),
        cause,
        adviseFlags ? `${advice}, or --skip-invalid to leave such rows out.` : undefined,
      );
    }
    this.#skipped.count++;
    this.#skipped.first ??= `${this.place(column).slice(this.file.name.length + 2)}: ${cause}`;
  }

  /**
   * Visits each data row, as trimmed cells of the table's width. Yields after each piece of the file.
   * `takeLines` may deal with some whole lines itself, and then returns their number.
   */
  async *visit(
    visitor: (cells: string[]) => void,
    takeLines?: (lines: string) => number,
  ): AsyncGenerator<void> {
    const reader = this.#reader!;
    try {
      yield this.#visitBatch(reader.push(this.#sample.text, false), visitor);
      for await (const piece of this.#pieces) {
        const isTaken = takeLines && reader.line > this.layout.firstDataLine &&
          reader.offer(piece, takeLines);
        if (!isTaken) this.#visitBatch(reader.push(piece, false), visitor);
        yield;
      }
      yield this.#visitBatch(reader.push("", true), visitor);
      this.#batch = undefined;
    } finally {
      await this.file.reader.close();
    }
  }

  async #findLayout(): Promise<void> {
    const sample = this.#sample;
    const { name } = sample;
    const isEnough = ({ text }: Sample) =>
      text.length > MAX_ROW_CHARACTERS ||
      (text.length >= SAMPLE_CHARACTERS && text.split(/\n+/, SAMPLE_LINES).length === SAMPLE_LINES);
    while (!sample.isWhole && !isEnough(sample)) {
      const { done, value } = await this.#pieces.next();
      if (done) sample.isWhole = true;
      else sample.text += value;
    }
    const delimiter = findDelimiter(sample, this.options);
    const quotes = this.options.quotes ?? true;
    this.#reader = new RowReader(name, { delimiter, quotes });
    this.#sampleRows = sampleRows(sample, delimiter, quotes);
    const options = { ...this.options, ...this.options.refine?.(this.#sampleRows) };
    this.layout = findLayout(name, this.#sampleRows, options);
  }

  #visitBatch(batch: RowBatch, visitor: (cells: string[]) => void): void {
    const { width, firstDataLine } = this.layout;
    const { rows } = batch;
    this.#batch = batch;
    for (let row = 0; row < rows.length; row++) {
      if (batch.firstLine < firstDataLine && batch.lineOf(row) < firstDataLine) continue;
      const cells = tidy(rows[row], width);
      if (cells[0] === "" && !cells.some(Boolean)) continue;
      this.#row = row;
      if (cells.length > width) {
        const cause = `the row has ${cells.length} cells, but the table has ${width} ${
          width > 1 ? "columns" : "column"
        }`;
        this.reject(undefined, cause, "Use --delimiter or --header-line if the table is misread");
        continue;
      }
      while (cells.length < width) cells.push("");
      visitor(cells);
    }
  }
}
