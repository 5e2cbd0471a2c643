import type { Spill } from "../../host/spill.ts";
import { gathered } from "../../keys/arrays.ts";
import type { Cells, Column, Finished, Reporter } from "../column/column.ts";
import type { TypedNumbers } from "../column/typed_numbers.ts";
import type { Role } from "../table/columns.ts";
import type { PlainLines } from "../table/plain_lines.ts";
import { trimmed } from "../table/rows.ts";
import type { Table } from "../table/table.ts";
import { adviceOnCell } from "./advice.ts";
import { Pieces } from "./pieces.ts";
import type { Places } from "./places.ts";
import type { Parser, Scanned } from "./scans.ts";

/** For a cell that is no key. Among doubles, infinity is one. */
function isOpenEnd({ options: { openEnds, purpose } }: Table, text: string): boolean {
  return text === ""
    ? Boolean(openEnds || purpose.index?.openEnds)
    : /^\+?inf(inity)?$/i.test(text);
}

/**
 * The cells of one kind in each entry: its value, or its key and perhaps its end. A key and its end
 * go into one column, in turn, so that both get one type and unit. Only this class knows that.
 */
export class Field {
  /** The entries whose ends are open. */
  readonly open: number[] = [];
  readonly #column: Column;
  readonly #pieces = new Pieces<Cells>();

  constructor(readonly roles: Role[], places: Places, newColumn: (reporter: Reporter) => Column) {
    const locate = (cell: number) =>
      [Math.floor(cell / roles.length), roles[cell % roles.length]] as const;
    this.#column = newColumn({
      reject: (cell, fault) => places.reject(...locate(cell), fault),
      refuse: (cell, fault) => places.refuse(...locate(cell), fault),
      warn: (cell, fault) => places.warn(...locate(cell), fault),
    });
  }

  /** The text of an entry's first cell, in a column that keeps it. */
  textOf(entry: number): string | undefined {
    const column = this.#column;
    if (!column.at || entry >= column.first) {
      return column.at?.(entry * this.roles.length - column.first);
    }
    const { first, record } = this.#pieces.around(entry);
    return column.at(entry - first, record);
  }

  get wideBytes(): number {
    return this.#column.wideBytes;
  }

  get hasEnds(): boolean {
    return this.roles.length > 1 || Boolean(this.#column.hasNetworks);
  }

  /** Only without ends, so that cells and entries count alike. */
  putAside(spill: Spill): void {
    const column = this.#column;
    const { first, count } = column;
    column.takeOut((cells) => this.#pieces.put(spill, first, cells));
    column.first += count;
  }

  takeBack(first: number): void {
    this.#column.first = first;
    this.#column.putBack(this.#pieces.take(first));
  }

  survey(entries: number): void {
    this.#column.survey(entries * this.roles.length);
  }

  get parser(): Parser | undefined {
    return this.#column.parser;
  }

  columnsIn({ layout }: Table): number[] {
    return this.roles.map((role) => layout[`${role}Column`]!);
  }

  /** Returns false if it has rejected the row. `columns` are those of `columnsIn`. */
  addRow(table: Table, columns: number[], cells: string[]): boolean {
    for (let i = 0; i < columns.length; i++) {
      const text = this.#textIn(cells[columns[i]]);
      const fault = this.#column.add(text);
      if (!fault) continue;
      if (this.roles[i] === "end" && isOpenEnd(table, text)) {
        this.open.push(this.#column.count >> 1);
        this.#column.add(this.#textIn(cells[columns[0]]));
        continue;
      }
      table.reject(
        columns[i],
        fault.cause,
        fault.advice ?? adviceOnCell(table, this.roles[i], text),
      );
      return false;
    }
    return true;
  }

  /** Returns false at the first bad cell, and leaves it to `addRow` to say why. */
  addLines(
    lines: PlainLines,
    columns: number[],
    rows: number,
    numbers: Scanned["numbers"],
  ): boolean {
    const column = this.#column;
    for (let row = 0; row < rows; row++) {
      for (let i = 0; i < columns.length; i++) {
        const from = lines.cellStart(row, columns[i]);
        const parsed = numbers[columns[i]]?.[row] ?? NaN;
        if (column.addBytes?.(lines.bytes, from, lines.cellEnd(row, columns[i]), parsed)) continue;
        if (column.add(lines.cell(row, columns[i]))) return false;
      }
    }
    return true;
  }

  /** Returns false if the cells need a closer look. */
  addTyped(batch: (TypedNumbers | undefined)[], columns: number[]): boolean {
    const numbers = columns.length === 1 && batch[columns[0]];
    return Boolean(numbers && this.#column.addTyped?.(numbers));
  }

  /** Takes back the cells of the entries from this one on. */
  truncate(entries: number): void {
    this.#column.truncate(entries * this.roles.length - this.#column.first);
    while (this.open.at(-1)! >= entries) this.open.pop();
  }

  finish(): Finished {
    const finished = this.#column.finish();
    if (this.roles.length === 1) return finished;
    const { keys: cells } = finished;
    const [keys, ends] = [0, 1].map((role) =>
      gathered(cells, cells.length / 2, (i) => 2 * i + role)
    );
    return { ...finished, keys, ends };
  }

  #textIn(cell: string): string {
    return this.#column.at ? cell : trimmed(cell);
  }
}
