import type { TakeNumbers } from "../column/typed_numbers.ts";
import type { KeyFile } from "../source/key_file.ts";
import { unreadable } from "../source/options.ts";
import { DateOrders, markShown } from "../spelling/conventions.ts";
import type { DecimalMark } from "../spelling/numbers.ts";
import { columnName } from "./columns.ts";
import { findLayout, type Layout, type LayoutOptions, namedLayout } from "./layout.ts";
import { cellsOf, type Doubt, type SampleRow } from "./sample.ts";

export interface TableOptions extends LayoutOptions {
  /** Adjusts the options to what the first rows hold. */
  refine?: (rows: SampleRow[]) => Partial<LayoutOptions>;
}

/** Takes a data row, as cells of the table's width. */
export type Visitor = (cells: string[]) => void;

/** Why a row is bad. The advice is a sentence with no full stop. */
export interface RowFault {
  line: number;
  column?: number;
  cause: string;
  advice?: string;
}

/** What the rows so far have had reported. Of each kind, only the first is. */
export interface TableMemo {
  warnings: [advice: string, warning: string][];
  firstSkipped?: RowFault;
}

/** A table whose layout is known from its first rows, and whose rows can be read once. */
export abstract class Table {
  layout!: Layout;
  /** The first rows that are not blank, with any title and header. */
  sampleRows: SampleRow[] = [];
  /** How many of the rows that were visited so far were bad. */
  rowsLeftOut = 0;
  readonly #warnings = new Map<string, string>();
  #guess?: string;
  #skipped = 0;
  #firstSkipped?: RowFault;
  #shownMark?: DecimalMark;

  protected constructor(readonly file: KeyFile, readonly options: TableOptions) {}

  /** In words, for a summary. */
  abstract get format(): string;

  /** The line of the row that is being visited, or whatever else numbers the format's rows. */
  abstract get line(): number;

  /**
   * Visits each data row. Yields after each piece of the file. In a text, `takeLines` may deal with
   * some whole lines itself, and then returns their number. `takeNumbers` may do the same with
   * a batch of a format that holds numbers as such.
   */
  abstract visit(
    visitor: Visitor,
    takeLines?: (lines: string) => number,
    takeNumbers?: TakeNumbers,
  ): AsyncGenerator<void>;

  /** Says, before the visit, that no other columns are needed. Their cells may then be empty. */
  only(_columns: (number | undefined)[]): void {}

  /** Of JSON: the fields of the row that is being visited, as they are written. A missing one is empty. */
  writtenCells(): string[] {
    return [];
  }

  get delimiter(): string {
    return ",";
  }

  /** The data rows among the first. */
  get firstRows(): SampleRow[] {
    return this.sampleRows.filter(({ line }) => line >= this.layout.firstDataLine);
  }

  /** The decimal mark that a flag gives, or that the first rows show in any column. */
  get decimalMark(): DecimalMark | undefined {
    return this.options.decimal ?? this.#shownMark;
  }

  get dateOrders(): DateOrders {
    const { dateOrder, purpose } = this.options;
    const firstKeys = cellsOf(this.firstRows, this.layout.keyColumn);
    return new DateOrders(dateOrder, purpose.index?.dateOrder, firstKeys);
  }

  /** What a user should know of how the rows were read. */
  get warnings(): string[] {
    const warnings = [...this.#warnings.values()];
    if (!this.#firstSkipped) return warnings;
    const { line, column, cause } = this.#firstSkipped;
    const rows = `${this.#skipped} invalid ${this.#skipped > 1 ? "rows" : "row"}`;
    return [...warnings, `left out ${rows}; the first is ${this.#cell(column, line)}: ${cause}`];
  }

  /** Names a row of the file, or one of its cells. */
  place(column?: number, line = this.line): string {
    return `${this.file.name}, ${this.#cell(column, line)}`;
  }

  /** Counts the row that is being visited as left out, or throws. */
  reject(column: number | undefined, cause: string, advice?: string): void {
    this.rejectRow({ line: this.line, column, cause, advice });
    this.rowsLeftOut++;
  }

  rejectRow(fault: RowFault): void {
    if (!this.options.skipInvalid) {
      // A guess at the layout may be the true cause.
      const advice = [this.#advice(fault), this.#guess].filter(Boolean).join("\n");
      throw unreadable(this.place(fault.column, fault.line), fault.cause, advice);
    }
    this.#skipped++;
    if (!this.#firstSkipped || fault.line < this.#firstSkipped.line) this.#firstSkipped = fault;
  }

  /** Of several warnings with one piece of advice, the first is enough. */
  warn(warning: string, advice: string): void {
    if (this.#warnings.has(advice)) return;
    this.#warnings.set(
      advice,
      this.options.purpose.lacksFlags ? warning : `${warning}. ${advice}`,
    );
  }

  /** Warns that the table can be read in another way too, or throws if entries would be deleted. */
  doubt({ line, cause, guess, advice }: Doubt): void {
    const place = line === undefined ? this.file.name : this.place(undefined, line);
    if (this.options.purpose.deletes) throw unreadable(place, cause, `${advice}.`);
    this.warn(`${place}: ${cause}; ${guess}`, advice!);
    if (!this.options.purpose.lacksFlags) this.#guess ??= `In ${place}, ${cause}. ${advice}.`;
  }

  /** How to read a cell such as 1.234 or 1,234 if no row of its column tells, or undefined. */
  usualMark(text: string): DecimalMark | undefined {
    if (this.decimalMark) return this.decimalMark;
    const remembered = this.options.purpose.index?.decimal;
    const isBetweenCommas = this.delimiter === ",";
    if (text.includes(".")) {
      // Keys go out with a point and between commas, whatever the index was built from.
      if (remembered === "," && isBetweenCommas) return undefined;
      return remembered ?? (this.delimiter === ";" ? undefined : ".");
    }
    if (remembered || !isBetweenCommas) return remembered;
    this.doubt({
      cause: `the comma in "${text}" may be a thousands mark or a decimal mark`,
      guess: "read it as a thousands mark",
      advice: 'Use --decimal "." for thousands, or --decimal "," for decimals',
    });
    return ".";
  }

  /** The layout that some first rows would give. `names` are given by a format that has them. */
  protected layoutOf(rows: SampleRow[], names?: string[]): Layout {
    const options = { ...this.options, ...this.options.refine?.(rows) };
    const { name } = this.file;
    return names ? namedLayout(name, names, rows, options) : findLayout(name, rows, options);
  }

  /** Finds the layout. A subclass calls it once, with the first rows. */
  protected settle(rows: SampleRow[], names?: string[]): void {
    this.follow(rows, this.layoutOf(rows, names));
    for (const doubt of this.layout.doubts) this.doubt(doubt);
  }

  /** Takes a layout that is known, and perhaps what another reader of the table has reported. */
  protected follow(rows: SampleRow[], layout: Layout, memo?: TableMemo): void {
    this.sampleRows = rows;
    this.layout = layout;
    this.#shownMark = markShown(this.firstRows.flatMap(({ cells }) => cells));
    for (const [advice, warning] of memo?.warnings ?? []) this.#warnings.set(advice, warning);
    this.#firstSkipped ??= memo?.firstSkipped;
  }

  protected get memo(): TableMemo {
    return { warnings: [...this.#warnings], firstSkipped: this.#firstSkipped };
  }

  /** Counts bad rows that another reader has left out, after the first. */
  protected leaveOut(rows: number): void {
    this.rowsLeftOut += rows;
    this.#skipped += rows;
  }

  protected placeOf(line: number): string {
    return `line ${line}`;
  }

  #cell(column: number | undefined, line: number): string {
    const row = this.placeOf(line);
    return column === undefined ? row : `${row}, ${columnName(column, this.layout.header)}`;
  }

  #advice({ line, column, advice }: RowFault): string | undefined {
    if (this.options.purpose.lacksFlags) return undefined;
    const mayBeHeader = line === this.firstRows[0]?.line && !this.layout.header &&
      column !== undefined && this.options.headerLine === undefined;
    const skip = "--skip-invalid to leave such rows out.";
    const rest = mayBeHeader ? `--header-line ${line} if this is the header, or ${skip}` : skip;
    if (!advice) return `Use ${rest}`;
    if (!advice.startsWith("Use ")) return `${advice}, or use ${rest}`;
    return `${advice}, ${mayBeHeader ? "" : "or "}${rest}`;
  }
}
