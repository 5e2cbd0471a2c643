// What the readers of Parquet, Arrow and JSON have in common: named columns, in batches of rows.

/** A typed array if it holds numbers and no null. Otherwise a null is `null`. */
export type Values = ArrayLike<unknown>;

export interface ColumnType {
  /** Set for a type that cannot be a key or a value: what a message calls it. */
  unsupported?: string;
  /** A value as exact text. */
  text(value: unknown): string;
  /** Whether a value is the UTF-8 of that text, so that a row can store it with no string made. */
  isOwnText?(value: unknown): boolean;
  /** Set if that text is JSON as it stands. */
  isJson?: boolean;
  /** Set for numbers, whose text always has a decimal point. */
  number?: "integer" | "float" | "decimal";
  /** Set for dates and times, which are integers: the nanoseconds in one. */
  nsPerUnit?: bigint;
}

export interface RecordColumn extends ColumnType {
  name: string;
}

export interface RecordBatch {
  rows: number;
  /** Decodes a column. Those that are never asked for cost little or nothing. */
  values(column: number): Values;
  /** Of Parquet: whether a column's values lie within the bounds that the file states for them. */
  isInBounds?(column: number, values: Values): boolean;
  /** Of JSON: the line where each row begins. */
  lines?: number[];
  /** Of JSON: why some rows could not be read. Their values are null. */
  faults?: Map<number, string>;
  /** Of JSON: a value as it is written, unless its field is missing. */
  writtenAt?(column: number, row: number): string | undefined;
  /** Of JSON, whose values need not have their column's type: the type of one. */
  typeAt?(column: number, row: number): ColumnType | undefined;
}

export interface Records {
  /** In words, for a summary. */
  format: string;
  columns: RecordColumn[];
  /** Of Parquet: how many it says that it has. */
  rows?: number;
  batches: AsyncIterator<RecordBatch> | Iterator<RecordBatch>;
  /** Of a folder: the file and the place of a row, by its number among all from 1. */
  placeOf?(row: number): string;
  /** What a user should know of how the file was understood. */
  warnings?: string[];
  /** What a user should know if whole rows are used. Complete once all batches are read. */
  rowWarnings?: string[];
}

/** Why a sound file cannot be read. Any other error of a reader is taken for damage. */
export class Unsupported extends Error {
  constructor(cause: string, readonly advice: string) {
    super(cause);
  }
}

/** Few enough that a batch's text dies young. */
export const BATCH_ROWS = 8192;
