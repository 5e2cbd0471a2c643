// The entries of any kind of index, as text.

import { isOpen } from "../../index/ranges/reach.ts";
import type { Hit, ReadableTable } from "../../index/table/readable_table.ts";
import { type KeyStyle, styleOf } from "../../input/spelling/spellings.ts";
import { findColumn } from "../../input/table/columns.ts";
import { printerFor } from "../../keys/print.ts";
import type { Key } from "../../keys/types.ts";
import { Groups } from "./groups.ts";

/**
 * An entry as the commands print it: with its row if the index stores rows, or else its value. In a
 * listing of ranges whose rows lack it, it has its end too, which is empty if it is open. `in` is its group.
 */
export type Found =
  & { key: string; in?: string[]; end?: string }
  & ({ row: string[]; value?: undefined } | { value: string; row?: undefined });

export interface EntriesOptions {
  /** A listing shows the ends of ranges, so that it can be built again. */
  isListing?: boolean;
  /** A join adds the stored cells alone, even if they lack the key. */
  isJoined?: boolean;
  /** The cells to show, by name or by number from 1. */
  columns?: string[];
}

/** A cell that comes from the entry, and not from its row. `column` is where its table had it. */
interface OwnCell {
  name: string;
  column?: number;
  textOf(hit: Hit): string;
}

export class Entries {
  readonly style: KeyStyle;
  readonly groups: Groups;
  /** Takes a key as the store has it, and leaves its group out. */
  readonly printKey: (key: Key) => string;
  /** A name for each of an entry's cells. Those that no header gave are made up. */
  readonly names: string[];
  /** Whether the cells are just the stored row, or just the key and the value. */
  readonly arePlain: boolean;
  /** If all cells come from the stored row: the place of each in it. */
  readonly rowPlaces?: number[];
  readonly rowWidth: number;
  /** Those that come before the row or the value. */
  readonly #own: OwnCell[];
  readonly #end?: OwnCell;
  readonly #picked?: number[];

  constructor(readonly table: ReadableTable, options: EntriesOptions = {}) {
    const { hasRows, origin: { storedColumns, prefixes } } = table;
    this.style = styleOf(table);
    const groups = this.groups = new Groups(table.origin);
    const print = printerFor(this.style);
    this.printKey = groups.compound ? (key) => print(groups.lastOf(key)) : print;

    const { group, key, end } = this.#ownCells();
    const all = [...group, key, end];
    const isStored = ({ column }: OwnCell) => hasRows && (storedColumns?.includes(column!) ?? true);
    if (options.isListing && table.covers && !prefixes && !isStored(end)) this.#end = end;
    const hidesOwn = hasRows && options.isJoined && !options.columns;
    this.#own = hidesOwn
      ? []
      : [...group, key, ...this.#end ? [end] : []].filter((cell) => !isStored(cell));
    const header = [...this.#own.map(({ name }) => name), ...this.#storedNames(all)];
    // Numbers count the stored cells first, since those are what a join adds by default.
    const first = hasRows ? this.#own.length : 0;
    const choices = [...header.slice(first), ...header.slice(0, first)];
    const columns = { header: choices, width: header.length, isDelimited: false };
    this.#picked = options.columns?.map((name) =>
      (findColumn("the index", "columns", name, columns) + first) % header.length
    );
    this.names = this.#picked?.map((place) => header[place]) ?? header;
    this.arePlain = !this.#picked && this.#own.length === (hasRows ? 0 : 1);
    const places = (this.#picked ?? [...header.keys()]).map((place) => place - this.#own.length);
    if (hasRows && places.length > 0 && places.every((place) => place >= 0)) {
      this.rowPlaces = places;
    }
    this.rowWidth = header.length - this.#own.length;
  }

  show(hit: Hit): Found {
    const { table } = this;
    const stored = table.keyOf(hit);
    const key = this.printKey(stored);
    const row = table.rowOf(hit);
    let found: Found = row ? { key, row } : { key, value: String(table.valueAt(hit)) };
    if (this.#end) found = Object.assign({ key, end: this.#end.textOf(hit) }, found);
    if (this.groups.width > 0) found.in = this.groups.namesOf(stored);
    return found;
  }

  /** The row, or else the key and the value. */
  cellsOf(hit: Hit): string[] {
    const { table } = this;
    const row = table.rowOf(hit);
    if (row && this.arePlain) return row;
    if (table.hasRows && !row) return [this.printKey(table.keyOf(hit)), String(table.valueAt(hit))];
    const cells = [
      ...this.#own.map((cell) => cell.textOf(hit)),
      ...row ?? [String(table.valueAt(hit))],
    ];
    return this.#picked?.map((place) => cells[place] ?? "") ?? cells;
  }

  #nameOf(column: number | undefined): string | undefined {
    return column === undefined ? undefined : this.table.origin.columns?.[column];
  }

  #ownCells(): { group: OwnCell[]; key: OwnCell; end: OwnCell } {
    const { table, groups, table: { origin: { keyColumn = 0, endColumn, groupColumns } } } = this;
    const cell = (column: number | undefined, name: string, textOf: OwnCell["textOf"]) => (
      { column, name: this.#nameOf(column) || name, textOf }
    );
    // Among doubles, infinity is a key like any other.
    const printEnd = (end: Key) => isOpen(end) && table.keyType !== "f64" ? "" : this.printKey(end);
    return {
      group: Array.from({ length: groups.width }, (_, i) =>
        cell(
          groupColumns?.[i],
          groups.width === 1 ? "group" : `group${i + 1}`,
          (hit) => groups.namesOf(table.keyOf(hit))[i],
        )),
      key: cell(
        keyColumn,
        endColumn === undefined ? "key" : "start",
        (hit) => this.printKey(table.keyOf(hit)),
      ),
      end: cell(endColumn, "end", (hit) => printEnd(table.endOf(hit))),
    };
  }

  #storedNames(own: OwnCell[]): string[] {
    const { columns, width = 0, storedColumns, valueColumn, valueKind } = this.table.origin;
    if (!this.table.hasRows) {
      return [this.#nameOf(valueColumn) || (valueKind === "position" ? "position" : "value")];
    }
    const names = columns ?? Array.from(
      { length: width },
      (_, i) => own.find(({ column }) => column === i)?.name ?? `column${i + 1}`,
    );
    return storedColumns?.map((column) => names[column]) ?? names;
  }
}
