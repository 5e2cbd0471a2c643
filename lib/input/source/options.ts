import { InputError } from "../../errors.ts";
import type { NumberType } from "../../keys/types.ts";

export const FORMATS = ["csv", "sosd", "raw", "npy"] as const;
export type Format = typeof FORMATS[number];

/** How to read a key file. Whatever is left out is detected. Each field is a flag of the commands. */
export interface InputOptions {
  format?: Format;
  type?: NumberType;
  /** A header name, or a number from 1. */
  key?: string;
  value?: string;
  delimiter?: string;
  /** The header's line, from 1, or 0 if there is none. */
  headerLine?: number;
  /** False if a quote is a character like any other. */
  quotes?: boolean;
  decimal?: "." | ",";
  dateOrder?: "dmy" | "mdy";
  encoding?: string;
  skipInvalid?: boolean;
  /** Called now and then with the share of the file that is read, where its size is known. */
  onProgress?: (done: number) => void;
}

export const MAX_ROW_CHARACTERS = 2 ** 22;
export const MAX_COLUMNS = 16384;

/** `place` is the file's name, with the line and column if there are any. */
export function unreadable(place: string, cause: string, advice?: string): InputError {
  return new InputError(`cannot read ${place}: ${cause}.${advice ? `\n${advice}` : ""}`);
}
