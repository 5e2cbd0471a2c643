import type { Rows } from "../../index/rows/rows.ts";
import type { Origin } from "../../index/table/origin.ts";
import type { KeyArray, KeyType, NumberArray, NumberType } from "../../keys/types.ts";
import { convertKeys } from "../binary/binary.ts";
import type { ReadRequest } from "../source/purpose.ts";
import type { Indexed } from "../spelling/spellings.ts";
import type { Groups } from "./group_column.ts";

/** The index that entries are to be added to. They must match it. */
export interface Destination extends Indexed {
  valueType: NumberType;
  size?: number;
}

export interface FileEntries {
  /** In the file's order. */
  keys: KeyArray;
  keyType: KeyType;
  /** Present if `origin.hasEnds`. An open end has its key in its place. */
  ends?: KeyArray;
  /** If any end is open: 1 for each that is. */
  areOpen?: Uint8Array;
  /** With these, `keys` and `ends` are the last parts of compound keys. */
  groups?: Groups;
  /** Absent if each entry's value is its place among the keys, after the index's own entries. */
  values?: NumberArray;
  rows?: Rows;
  /** Its `nextPosition` is the number of positions that were read. */
  origin: Origin;
  /** About what a build of them takes. */
  bytes: number;
  /** Set if they did not fit, and went to `takePiece`: how many they were. The arrays are then empty. */
  spilled?: number;
  /** In words, for a summary. */
  format: string;
  /** Sentences for a summary, on what was taken for what. */
  notes: string[];
  /** What a user should know of how the file was read. */
  warnings: string[];
}

/** Some of the entries, in the order of the input. Values that are positions are given too. */
export type Piece = Pick<FileEntries, "keys" | "keyType" | "groups" | "values" | "rows" | "origin">;

export interface EntriesRequest extends ReadRequest {
  /**
   * Takes the entries piece by piece if they do not fit the room. A piece is good until it returns.
   * `done` is the share of them that has come, where that is known.
   */
  takePiece?: (piece: Piece, done?: number) => void;
  /** Of the present file, or 0 if that is not known. */
  shareRead?: () => number;
}

/** Positions in the input as values: after the index's own entries, and in its type. */
export function positionValues(positions: Float64Array, into?: Destination): NumberArray {
  if (!into) return positions;
  const start = Math.max(into.origin.nextPosition, into.size ?? 0);
  return convertKeys(positions.map((position) => start + position), into.valueType, "the input");
}
