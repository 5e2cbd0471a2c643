// Turns the rows of a table into batches of queries.

import type { CellsMemo } from "../../input/query_cells.ts";
import type { QueryTable } from "../../input/read_queries.ts";
import type { Fault } from "../../input/source/options.ts";
import { isAbridged } from "../../input/spelling/precision.ts";
import { type QuickKeysIn, quickKeysIn } from "../../input/spelling/quick_keys.ts";
import { PlainLines } from "../../input/table/plain_lines.ts";
import { TextTable } from "../../input/table/text_table.ts";
import type { Question } from "../answers/finder.ts";
import type { Groups } from "../answers/groups.ts";
import type { LineFormat } from "../text/cells.ts";
import { addRequoted, mayNeedRequoting } from "../text/requote.ts";
import { Batch } from "./batch.ts";
import { LineGroups } from "./line_groups.ts";

/** What a batch repeats of each row. */
export interface Echo {
  /** A join repeats all cells of every row. A lookup repeats the key, and refuses a bad one. */
  of: "row" | "key";
  format: LineFormat;
  /** Whether a plain line of CSV is as good as what `format` makes of its cells. */
  copiesLines?: boolean;
  /** Whether `format` takes the cells as JSON has them written. */
  isTyped?: boolean;
}

/** What the rows so far have settled. */
export interface BatchesMemo {
  cells: CellsMemo;
  firstUnreadable?: string;
}

/** A key cell's text between its quotes may not be the cell: it may be padded, or have quotes. */
const NEEDS_PARSER = /^\s|\s$|"/;
const COMMA = 44;

export class TableBatches {
  /** The rows that are kept though their keys cannot be read, and where and why the first cannot. */
  unreadable = 0;
  firstUnreadable?: string;
  readonly #batch = new Batch();

  /** The columns that are read, and those of them that name groups. */
  readonly #used: number[];
  readonly #groupColumns: number[];
  readonly #lineGroups: LineGroups;
  readonly #quickKeyIn?: QuickKeysIn;

  readonly #visitor = (cells: string[]) => this.#addRow(cells);
  readonly #takeLines?: (text: string) => number;

  /** `group` is that of all rows, if a flag names it. */
  constructor(
    readonly queries: QueryTable,
    readonly groups: Groups,
    readonly echo: Echo,
    readonly group: string,
  ) {
    const { keyColumn, groupColumns = [] } = queries.table.layout;
    this.#used = [keyColumn, ...groupColumns];
    this.#groupColumns = groupColumns;
    this.#lineGroups = new LineGroups(
      groupColumns,
      (cells) => cells.some((cell) => NEEDS_PARSER.test(cell)) ? undefined : groups.textOf(cells),
    );
    this.#quickKeyIn = quickKeysIn(queries.reader.style);
    const lines = this.#plainLines();
    this.#takeLines = lines && ((text) => this.#take(lines, text));
  }

  get memo(): BatchesMemo {
    return { cells: this.queries.reader.memo, firstUnreadable: this.firstUnreadable };
  }

  /** Each batch is good until the next. It is empty where another thread has read the rows. */
  async *read(): AsyncGenerator<Batch> {
    const { table } = this.queries;
    if (this.echo.of === "key") table.only(this.#used);
    for await (const _ of table.visit(this.#visitor, this.#takeLines)) {
      yield this.#batch.putIn(this.group);
      this.#batch.clear();
    }
  }

  /** The same for one piece of a stand-in's text. */
  batchOf(piece: string): Batch {
    this.#batch.clear();
    (this.queries.table as TextTable).visitPiece(piece, this.#visitor, this.#takeLines);
    return this.#batch.putIn(this.group);
  }

  #plainLines(): PlainLines | undefined {
    const { table } = this.queries;
    const areCopied = this.echo.of === "row";
    if (!(table instanceof TextTable) || (areCopied && !this.echo.copiesLines)) return undefined;
    const { width } = table.layout;
    return new PlainLines({ ...table.dialect, width }, this.#used, areCopied ? COMMA : undefined);
  }

  #addRow(cells: string[]): void {
    const query = this.queries.queryIn(cells);
    const { of, format, isTyped } = this.echo;
    if (of === "key" && !query) return;
    if (this.#groupColumns.length > 0) {
      this.#batch.groups.push(this.groups.textOf(this.#groupColumns.map((i) => cells[i])));
    }
    if (of === "key") return this.#batch.add(query, format([query!.text]));
    this.#batch.add(query, format(isTyped ? this.queries.table.writtenCells() : cells));
    if (query) return;
    this.unreadable++;
    this.firstUnreadable ??= this.#describeUnreadable(cells);
  }

  #describeUnreadable(cells: string[]): string {
    const { table, reader } = this.queries;
    const { cause } = reader.read(cells[table.layout.keyColumn]) as Fault;
    return `${table.place(table.layout.keyColumn)}: ${cause}`;
  }

  /** Makes a batch of whole lines and returns their number, or leaves them to the parser. */
  #take(lines: PlainLines, text: string): number {
    const batch = this.#batch;
    const rows = lines.scan(text);
    const unreadable = this.unreadable;
    const requotes = this.echo.of === "row" && mayNeedRequoting(text, lines.shape.delimiter);
    if (rows > 0 && !requotes) batch.text.addBytes(lines.bytes.subarray(0, lines.rowEnd(rows - 1)));
    for (let row = 0; row < rows && this.#addLine(lines, row, requotes); row++);
    if (rows > 0 && batch.questions.length === rows) return rows;
    this.unreadable = unreadable;
    batch.clear();
    return 0;
  }

  #addLine(lines: PlainLines, row: number, requotes: boolean): boolean {
    const batch = this.#batch;
    const { keyColumn } = this.queries.table.layout;
    const [from, to] = [lines.cellStart(row, keyColumn), lines.cellEnd(row, keyColumn)];
    const question = this.#quickKeyIn?.(lines.bytes, from, to) ??
      this.#questionIn(lines.cell(row, keyColumn));
    if (question === null || !this.#addGroup(lines, row)) return false;
    if (this.echo.of === "row") {
      this.#echoLine(question, lines, row, requotes);
    } else if (typeof question === "string" || typeof question === "object") {
      batch.add(question, this.echo.format([lines.cell(row, keyColumn).trim()]));
    } else {
      batch.addInPlace(question, from, to);
    }
    return true;
  }

  /** Gives the bytes that `format` would, so that it does not show which way a row has taken. */
  #echoLine(
    question: Question | undefined,
    lines: PlainLines,
    row: number,
    requotes: boolean,
  ): void {
    const batch = this.#batch;
    let from = lines.rowStart(row);
    let to = lines.rowEnd(row);
    if (requotes) {
      const start = batch.text.length;
      addRequoted(lines.bytes, from, to, batch.text);
      [from, to] = [start, batch.text.length];
    }
    if (from < to) batch.addInPlace(question, from, to);
    else batch.add(question, this.echo.format([""]));
  }

  #addGroup(lines: PlainLines, row: number): boolean {
    if (this.#groupColumns.length === 0) return true;
    const group = this.#lineGroups.at(lines, row);
    if (group !== undefined) this.#batch.groups.push(group);
    return group !== undefined;
  }

  /** Null where the parser must see the row: to refuse it, or to name its line. */
  #questionIn(cell: string): Question | undefined | null {
    const { reader } = this.queries;
    if (reader.style.spelling === "text" && NEEDS_PARSER.test(cell)) return null;
    const key = cell === "" ? undefined : reader.quickKey(cell);
    if (key !== undefined) return key;
    if (isAbridged(cell)) return null;
    const query = reader.read(cell);
    if (!("cause" in query)) return query;
    if (query.advice || this.firstUnreadable === undefined) return null;
    this.unreadable++;
    return undefined;
  }
}
