import { InputError } from "../../errors.ts";
import type { KeyType, NumberType } from "../../keys/types.ts";

export const FORMATS = ["csv", "sosd", "raw", "npy", "parquet", "arrow", "json"] as const;
export type Format = typeof FORMATS[number];
export const TIME_UNIT_NAMES = ["ms", "us", "ns"] as const;

/** How to read a key file. Whatever is left out is detected. Each field is a flag of the commands. */
export interface InputOptions {
  format?: Format;
  type?: KeyType;
  valueType?: NumberType;
  timeUnit?: typeof TIME_UNIT_NAMES[number];
  /** A header name, or a number from 1. */
  key?: string;
  value?: string;
  end?: string;
  /** The columns that name a row's group. */
  by?: string[];
  /** The columns to store. */
  columns?: string[];
  endExclusive?: boolean;
  openEnds?: boolean;
  prefixes?: boolean;
  /** The names that lead to the array of records in a JSON document, with dots between them. */
  records?: string;
  delimiter?: string;
  /** The header's line, from 1, or 0 if there is none. */
  headerLine?: number;
  /** False if a quote is a character like any other, and true if it surely encloses a cell. */
  quotes?: boolean;
  backslashEscapes?: boolean;
  decimal?: "." | ",";
  dateOrder?: "dmy" | "mdy";
  encoding?: string;
  skipInvalid?: boolean;
  /** Called now and then with the share of the file that is read, where its size is known. */
  onProgress?: (done: number) => void;
}

/** The flag that gives an option this value: "--skip-invalid" for `skipInvalid`. */
export function flagOf(option: string, value?: unknown): string {
  const words = option.replace(/[A-Z]/g, (capital) => `-${capital.toLowerCase()}`);
  return `--${value === false ? "no-" : ""}${words}`;
}

export const MAX_ROW_CHARACTERS = 2 ** 22;
export const MAX_COLUMNS = 16384;

/** Why something cannot be read as it is, and what to do about it: "Use --flag", with no full stop. */
export interface Fault {
  cause: string;
  advice?: string;
}

/** `place` is the file's name, with the line and column if there are any. */
export function unreadable(place: string, cause: string, advice?: string): InputError {
  return new InputError(`cannot read ${place}: ${cause}.${advice ? `\n${advice}` : ""}`);
}
