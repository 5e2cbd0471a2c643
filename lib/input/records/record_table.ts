// Parquet, Arrow and JSON as a table: its columns have names and types, and each value is a cell.

import { describe } from "../../errors.ts";
import {
  asDoubles,
  type TakeNumbers,
  type TypedBatch,
  type TypedNumbers,
} from "../column/typed_numbers.ts";
import type { KeyFile } from "../source/key_file.ts";
import { unreadable } from "../source/options.ts";
import { columnName, type Role, ROLES } from "../table/columns.ts";
import { SAMPLE_ROWS, type SampleRow } from "../table/sample.ts";
import { Table, type TableOptions, type Visitor } from "../table/table.ts";
import { asInputError } from "./common/faults.ts";
import type { RecordBatch, RecordColumn, Records, Values } from "./common/records.ts";
import { withNestedColumns } from "./nested_columns.ts";
import { openRecords } from "./open_records.ts";
import { type Cells, RowWriter } from "./stored_rows.ts";

/** Room is made ahead for no more rows than this, since a damaged file may promise any number. */
const MOST_EXPECTED = 2 ** 28;

export class RecordTable extends Table {
  readonly #records: Records;
  /** The batches that were read for the sample, and are still to be visited. */
  readonly #ahead: RecordBatch[] = [];
  /** The columns that are decoded. */
  #wanted: number[];
  #batch: RecordBatch = { rows: 0, values: () => [] };
  #values: Values[] = [];
  readonly #rowWriter = new RowWriter();
  #rowsBefore = 0;
  #row = 0;

  private constructor(file: KeyFile, options: TableOptions, records: Records) {
    super(file, { ...options });
    this.#records = records;
    this.#wanted = [...records.columns.keys()];
  }

  static async open(
    file: KeyFile,
    options: TableOptions,
    open = openRecords,
  ): Promise<RecordTable> {
    try {
      const records = await withNestedColumns(await open(file, options), options)
        .catch((error) => Promise.reject(asInputError(file, error)));
      const table = new RecordTable(file, options, records);
      const names = table.#records.columns.map(({ name }, i) => name || `column${i + 1}`);
      table.settle(await table.#sample(names), names);
      table.#adoptTypes();
      return table;
    } catch (error) {
      await file.reader.close();
      throw error;
    }
  }

  get format(): string {
    return this.#records.format;
  }

  get line(): number {
    return this.#batch.lines?.[this.#row] ?? this.#rowsBefore + this.#row + 1;
  }

  override get warnings(): string[] {
    const { warnings = [], rowWarnings = [] } = this.#records;
    const usesWholeRows = this.#wanted.length === this.#records.columns.length;
    return [...warnings, ...super.warnings, ...usesWholeRows ? rowWarnings : []];
  }

  override only(columns: (number | undefined)[]): void {
    this.#wanted = this.#wanted.filter((column) => columns.includes(column));
  }

  override writtenCells(): string[] {
    return this.#records.columns.map((_, i) => this.#batch.writtenAt?.(i, this.#row) ?? "");
  }

  override reject(column: number | undefined, cause: string, advice?: string): void {
    const isNull = column !== undefined && this.#values[column]?.[this.#row] === null;
    const nothing = this.#batch.lines ? "the field is null or missing" : "the cell is null";
    super.reject(column, isNull ? nothing : cause, advice);
  }

  async *visit(
    visitor: Visitor,
    _takeLines?: unknown,
    takeNumbers?: TakeNumbers,
  ): AsyncGenerator<void> {
    try {
      for (let batch; (batch = this.#ahead.shift() ?? await this.#nextBatch());) {
        this.#enter(batch, this.#wanted);
        this.#checkBounds();
        if (!takeNumbers?.(this.#typedBatch())) this.#visitRows(visitor);
        this.#rowsBefore += batch.rows;
        yield;
      }
    } finally {
      await this.file.reader.close();
    }
  }

  protected override placeOf(line: number): string {
    return this.#records.placeOf?.(line) ??
      `${this.file.format === "json" ? "line" : "row"} ${line}`;
  }

  async #nextBatch(): Promise<RecordBatch | undefined> {
    try {
      return (await this.#records.batches.next()).value;
    } catch (error) {
      throw asInputError(this.file, error);
    }
  }

  #enter(batch: RecordBatch, columns: number[]): void {
    this.#batch = batch;
    this.#row = 0;
    this.#values = [];
    try {
      for (const column of columns) {
        const values = this.#values[column] = batch.values(column);
        if (values.length !== batch.rows || (Array.isArray(values) && values.includes(undefined))) {
          throw new Error("a column lacks values");
        }
      }
    } catch (error) {
      throw asInputError(this.file, error);
    }
  }

  /** A key outside them was damaged, or else written or decoded wrongly. */
  #checkBounds(): void {
    const { keyColumn, endColumn = keyColumn, header } = this.layout;
    for (const column of new Set([keyColumn, endColumn])) {
      const values = this.#values[column];
      if (!values || this.#batch.isInBounds?.(column, values) !== false) continue;
      const rows = `rows ${this.#rowsBefore + 1} to ${this.#rowsBefore + values.length}`;
      throw unreadable(
        `${this.file.name}, ${rows}, ${columnName(column, header)}`,
        "a key lies outside the minimum and maximum that the file states for it",
        "The file may be damaged. If another program reads it well, have that write it anew.",
      );
    }
  }

  #typedBatch(): TypedBatch {
    const columns = this.#values.map((_, column) => this.#numbersOf(column));
    const cellsOf = (column: number): Cells => {
      const { number, isOwnText } = this.#records.columns[column];
      if (columns[column] && number === "integer") {
        const { doubles, min, max } = asDoubles(columns[column].values);
        if (Number.isSafeInteger(min) && Number.isSafeInteger(max)) return doubles;
      }
      const values = this.#values[column];
      const cells = new Array<string | Uint8Array>(values.length);
      for (let row = 0; row < cells.length; row++) {
        const value = values[row];
        cells[row] = value !== null && isOwnText?.(value)
          ? value as Uint8Array
          : this.#textOf(column, value);
      }
      return cells;
    };
    return { columns, storeRows: (rows) => this.#rowWriter.write(this.#wanted.map(cellsOf), rows) };
  }

  #numbersOf(column: number): TypedNumbers | undefined {
    const { columns, rows } = this.#records;
    const { number, nsPerUnit } = columns[column];
    const values = this.#values[column];
    const isExact = number === "integer" || nsPerUnit || values instanceof Float64Array;
    if (!isExact || !ArrayBuffer.isView(values)) return undefined;
    const expected = Math.min(rows || 0, MOST_EXPECTED) - this.#rowsBefore;
    return { values, nsPerUnit, expected } as TypedNumbers;
  }

  #textOf(column: number, value: unknown): string {
    try {
      return value === null ? "" : this.#records.columns[column].text(value);
    } catch (error) {
      throw asInputError(this.file, error);
    }
  }

  #cells(columns: number[]): string[] {
    const cells = new Array<string>(Math.max(this.#records.columns.length, 1)).fill("");
    for (const column of columns) {
      cells[column] = this.#textOf(column, this.#values[column][this.#row]);
    }
    return cells;
  }

  #visitRows(visitor: Visitor): void {
    const { rows, faults } = this.#batch;
    for (; this.#row < rows; this.#row++) {
      const fault = faults?.get(this.#row);
      if (fault) this.reject(undefined, fault);
      else if (this.#checkKey()) visitor(this.#cells(this.#wanted));
    }
  }

  /** Rejects a key of JSON that would pass for text though it is none. A query just has no match. */
  #checkKey(): boolean {
    const { keyColumn, keyKind } = this.layout;
    const { type: given, purpose } = this.options;
    if (keyKind !== "text" || given === "text" || purpose.takes !== "entries") return true;
    const type = this.#batch.typeAt?.(keyColumn, this.#row)?.unsupported;
    if (!type) return true;
    this.reject(
      keyColumn,
      `the field has the type ${describe(type)}`,
      "Use --type text to take it as it is written",
    );
    return false;
  }

  /** Those that may become the key or the value, or are stored anyway. */
  #sampledColumns(names: string[]): number[] {
    const layout = this.layoutOf([], names);
    const { keyColumn, endColumn, valueColumn, isKeyNamed } = layout;
    const areKnown = this.options.purpose.takes === "entries"
      ? valueColumn !== undefined && (isKeyNamed || !layout.groupColumns)
      : isKeyNamed;
    const known = [keyColumn, endColumn, valueColumn];
    return this.#wanted.filter((column) => !areKnown || known.includes(column));
  }

  async #sample(names: string[]): Promise<SampleRow[]> {
    if (names.length === 0) return [];
    const rows: SampleRow[] = [];
    const columns = this.#sampledColumns(names);
    while (rows.length < SAMPLE_ROWS && !(this.options.purpose.isLive && rows.length > 0)) {
      const batch = await this.#nextBatch();
      if (!batch) break;
      this.#ahead.push(batch);
      this.#enter(batch, columns);
      for (; this.#row < batch.rows && rows.length < SAMPLE_ROWS; this.#row++) {
        if (!batch.faults?.has(this.#row)) {
          rows.push({ cells: this.#cells(columns), line: this.line });
        }
      }
      this.#rowsBefore += batch.rows;
    }
    this.#rowsBefore = 0;
    return rows;
  }

  #refuseType(column: number, role: Role): never {
    const { columns } = this.#records;
    const { unsupported } = columns[column];
    const name = columnName(column, this.layout.header);
    const asText = role === "key" ? "--type text to take its cells as text" : "";
    const other = columns.some((other) => !other.unsupported) &&
      `--${role} to choose another column`;
    const field = /^(object|struct)/i.test(unsupported!) &&
      `--${role} with ${describe(`${columns[column].name}.FIELD`)} for a field in it`;
    const uses = [field, other, asText].filter(Boolean).join(", or ");
    throw unreadable(
      this.file.name,
      `${name} has the type ${describe(unsupported)}, which cannot be the ${role}`,
      uses && `Use ${uses}.`,
    );
  }

  /** What the columns' types tell need not be guessed from their text. */
  #adoptTypes(): void {
    const { options, layout } = this;
    const used: RecordColumn[] = [];
    const isTextGiven = options.type === "text" ||
      options.purpose.index?.spelling === "text";
    for (const role of ROLES) {
      const place = layout[`${role}Column`];
      const column = this.#records.columns[place!];
      if (!column) continue;
      if (column.unsupported && !(role !== "value" && isTextGiven)) this.#refuseType(place!, role);
      if (column.number === "float") options[role === "value" ? "valueType" : "type"] ??= "f64";
      const isInferred = role === "key" && !options.purpose.index && !options.type;
      if (isInferred && column.nsPerUnit) layout.keyKind = "time";
      used.push(column);
    }
    if (!used.some(({ number }) => number && number !== "integer")) return;
    if (options.decimal === "," && used.some(({ number }) => !number)) {
      const cause = "--decimal cannot apply to one column while another holds numbers as such";
      throw unreadable(this.file.name, cause, "Cast the column of text to numbers first.");
    }
    options.decimal = ".";
  }
}
