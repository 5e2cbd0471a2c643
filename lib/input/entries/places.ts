import { upperBound } from "../../keys/types.ts";
import type { Table } from "../table/table.ts";

/** The table and line of each entry, for faults that only show after the last row. */
export class Places {
  /** The first entry of each run of entries on consecutive lines, and where that run begins. */
  readonly #entries: number[] = [];
  readonly #lines: number[] = [];
  readonly #tables: Table[] = [];
  #table?: Table;
  #lineLessEntry = 0;

  /** Entries are noted in order. The last may be noted again, if its row was bad. */
  note(entry: number, table: Table): void {
    const { line } = table;
    if (table === this.#table && line - entry === this.#lineLessEntry) return;
    this.#table = table;
    this.#lineLessEntry = line - entry;
    const run = this.#entries.length - Number(this.#entries.at(-1) === entry);
    this.#entries[run] = entry;
    this.#lines[run] = line;
    this.#tables[run] = table;
  }

  of(entry: number): { table: Table; line: number } {
    const run = upperBound(this.#entries, entry) - 1;
    return { table: this.#tables[run], line: this.#lines[run] + entry - this.#entries[run] };
  }
}
