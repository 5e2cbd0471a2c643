/** How keys are written: as numbers, as IPv4 addresses, or as dates or times in one of these units. */
export const SPELLINGS = ["number", "ipv4", "date", "time-ms", "time-us", "time-ns"] as const;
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
}
