// A column collects the keys or values of a table without keeping their text. Their type, their
// unit, and whether 1.234 or 01/02/2024 is read one way or the other, are settled by all the rows.

import type { Origin } from "../../index/table/origin.ts";
import type { KeyArray, KeyType } from "../../keys/types.ts";
import type { Fault } from "../source/options.ts";
import type { TypedNumbers } from "./typed_numbers.ts";

/** How a column speaks of its cells, each of which it knows by its place among them. */
export interface Reporter {
  /** Leaves the cell's row out after all, or throws. */
  reject(cell: number, fault: Fault): void;
  /** Throws, for a fault that leaving rows out would not mend. */
  refuse(cell: number, fault: Fault): never;
  warn(cell: number, fault: Required<Fault>): void;
}

export interface ColumnRules {
  /** Absent to infer it. */
  type?: KeyType;
  /** The flag that sets the type. */
  typeFlag: "--type" | "--value-type";
  /** Whether the type is that of an index, which no flag changes. */
  isFixed: boolean;
  reporter: Reporter;
}

export interface Finished
  extends Pick<Origin, "spelling" | "decimal" | "dateOrder" | "hasSeconds" | "cutsTimes"> {
  keys: KeyArray;
  type: KeyType;
  /** Of a column that has networks: the last address of each. */
  ends?: KeyArray;
}

/** Typed arrays and other plain data. */
export type Cells = Record<string, unknown>;

/**
 * A column that memory does not hold is taken out in pieces. After the last row, each piece is put back
 * to be surveyed, and then each again to be finished. All but a reporter count from the piece's start.
 */
export interface Column {
  readonly count: number;
  /** The place of the piece's first cell among all. */
  first: number;
  /** About what the piece's keys take in a build, beyond what numbers would. */
  readonly wideBytes: number;
  /** Adds a cell, or else returns why it cannot be added. */
  add(text: string): Fault | undefined;
  /** Adds a cell of UTF-8 if it is of the simplest form, without a string. Returns whether it did. */
  addBytes?(bytes: Uint8Array, from: number, to: number, parsed: number): boolean;
  /** What another thread may have read such a cell as, for `parsed`. That is NaN otherwise. */
  readonly parser?: "whole" | "ms";
  /** Of text, which is kept as it is written, padding too. `piece` is one that was taken out. */
  at?(cell: number, piece?: Cells): string;
  /** Whether some cell has given an end too. */
  readonly hasNetworks?: boolean;
  /** Adds them all, or else none if one needs a closer look. Returns whether it did. */
  addTyped?(numbers: TypedNumbers): boolean;
  /** Takes back the cells from this place on, since the rest of their row is bad. */
  truncate(count: number): void;
  /** Shows the piece to `keep`, and begins an empty one. */
  takeOut(keep: (cells: Cells) => void): void;
  putBack(cells: Cells): void;
  /** Notes what the piece says of the column as a whole, which has so many cells. */
  survey(total: number): void;
  finish(): Finished;
}

/** A bigint or a string, with its bytes in a list of keys and in a bucket. */
export const WIDE_KEY_BYTES = 100;

/** How to get a column of another type or unit, given as the flag and its value. */
export function adviceFor(flag: string, { isFixed }: ColumnRules): string {
  return isFixed ? `Build the index again with ${flag}` : `Use ${flag}`;
}
