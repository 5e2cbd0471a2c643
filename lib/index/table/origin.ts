import type { CompoundType } from "../../keys/types.ts";

/**
 * How keys are written. Times are counted in the unit that their spelling names, and
 * are listed from the coarsest. "ip" is a column of
 * both families of address, in which an IPv4 address is the IPv6 one that maps it.
 */
export const SPELLINGS = [
  "number",
  "ipv4",
  "date",
  "time-ms",
  "time-us",
  "time-ns",
  "ipv6",
  "ip",
  "uuid",
  "text",
] as const;
export type Spelling = typeof SPELLINGS[number];

/** What an index remembers of the file that it was built from. */
export interface Origin {
  spelling: Spelling;
  /** What a value is: a position in the input, a column's number, or the number of a stored row. */
  valueKind: "position" | "number" | "row";
  /** The position that the next entry read from a file gets. */
  nextPosition: number;
  /** The header, if the file had one. */
  columns?: string[];
  /** The number of columns of a table. */
  width?: number;
  /** Counted from 0. */
  keyColumn?: number;
  valueColumn?: number;
  endColumn?: number;
  /** The columns that name a row's group. */
  groupColumns?: number[];
  /** The columns that rows keep, if not all. */
  storedColumns?: number[];
  /** The types of a compound key's parts. The store has their text, and `spelling` is the last one's. */
  parts?: CompoundType;
  /** Whether a range stops just before its end, and whether an empty end has no bound. */
  endExclusive?: boolean;
  openEnds?: boolean;
  /** Whether each entry covers all text that begins with its key. */
  prefixes?: boolean;
  /** Whether each entry covers a range of keys: up to its end column, or a whole network. */
  hasEnds?: boolean;
  /** How the file wrote 1,5 and 01/02/2024, if its rows or a flag told. */
  decimal?: "." | ",";
  dateOrder?: "dmy" | "mdy";
  /** Whether times were written as seconds since 1970, so that later ones may be too. */
  hasSeconds?: boolean;
  /** Whether times were cut to the unit, so that later ones are cut too. */
  cutsTimes?: boolean;
}
