import type { Spill } from "../../host/spill.ts";
import { newArray, upperBound } from "../../keys/types.ts";
import { type Fault, unreadable } from "../source/options.ts";
import type { Role } from "../table/columns.ts";
import type { Table } from "../table/table.ts";
import { Pieces } from "./pieces.ts";

/** Runs of entries on consecutive lines of one table. */
interface Runs {
  /** The first entry of each. */
  entries: number[];
  /** By their places in the order of reading. */
  tables: number[];
  /** What to add to an entry's number for its line. */
  lineOffsets: number[];
  /** The same for its position, which counts the rows that were left out too. */
  positionOffsets: number[];
}

function noRuns(): Runs {
  return { entries: [], tables: [], lineOffsets: [], positionOffsets: [] };
}

/** Where each entry came from, for its position and for faults that only show after the last row. */
export class Places {
  /** Entries that turned out to be bad after they were added. */
  readonly dropped = new Set<number>();
  readonly #tables: Table[] = [];
  #runs = noRuns();
  /** The first entry whose run has not been put aside. */
  #first = 0;
  readonly #pieces = new Pieces<Runs>();
  #leftOutOfEarlier = 0;

  /** Entries are noted in order. The last may be noted again, if its row was bad. */
  note(entry: number, table: Table): void {
    const { entries, tables, lineOffsets, positionOffsets } = this.#runs;
    const lineOffset = table.line - entry;
    if (this.#tables.at(-1) !== table) this.#tables.push(table);
    else if (lineOffsets.at(-1) === lineOffset) return;
    const run = entries.length - Number(entries.at(-1) === entry);
    entries[run] = entry;
    tables[run] = this.#tables.length - 1;
    lineOffsets[run] = lineOffset;
    positionOffsets[run] = this.#leftOutOfEarlier + table.rowsLeftOut;
  }

  /** `next` is the number of the entry to come. */
  putAside(spill: Spill, next: number): void {
    this.#pieces.put(spill, this.#first, this.#runs);
    this.#runs = noRuns();
    this.#first = next;
  }

  /** Called once all of a table's rows are read. */
  endTable(table: Table): void {
    this.#leftOutOfEarlier += table.rowsLeftOut;
  }

  /** Drops an entry as a bad row is left out, or throws. */
  reject(entry: number, role: Role, fault: Fault): void {
    const { table, line, column } = this.#cellOf(entry, role);
    if (!this.dropped.has(entry)) table.rejectRow({ ...fault, line, column });
    this.dropped.add(entry);
  }

  refuse(entry: number, role: Role, { cause, advice }: Fault): never {
    const { table, line, column } = this.#cellOf(entry, role);
    throw unreadable(table.place(column, line), cause, `${advice}.`);
  }

  warn(entry: number, role: Role, { cause, advice }: Required<Fault>): void {
    const { table, line, column } = this.#cellOf(entry, role);
    table.warn(`${table.place(column, line)}: ${cause}`, advice);
  }

  /** The positions of the entries of one piece. */
  positions(from: number, to: number): Float64Array {
    const { entries, positionOffsets } = this.#runsAround(from);
    const positions = newArray("f64", to - from);
    positionOffsets.forEach((offset, run) => {
      const end = Math.min(entries[run + 1] ?? to, to);
      for (let entry = entries[run]; entry < end; entry++) positions[entry - from] = entry + offset;
    });
    return positions;
  }

  #runsAround(entry: number): Runs {
    return entry >= this.#first ? this.#runs : this.#pieces.around(entry).record;
  }

  #cellOf(entry: number, role: Role): { table: Table; line: number; column?: number } {
    const { entries, tables, lineOffsets } = this.#runsAround(entry);
    const run = upperBound(entries, entry) - 1;
    const table = this.#tables[tables[run]];
    return { table, line: entry + lineOffsets[run], column: table.layout[`${role}Column`] };
  }
}
