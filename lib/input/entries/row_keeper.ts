// Stores the rows of tables: all their cells or some, in the order of the index's columns.

import { CELL_END } from "../../index/rows/cells.ts";
import { Rows } from "../../index/rows/rows.ts";
import type { PlainLines } from "../table/plain_lines.ts";

export class RowKeeper {
  readonly rows = new Rows();
  #picked = new Uint8Array();

  /** `width` is that of the index's table. */
  constructor(readonly width: number) {}

  /** `order` has the place of each cell to store, unless they all are as they stand. */
  add(cells: string[], order?: number[]): void {
    while (cells.length < this.width) cells.push("");
    this.rows.add(order ? order.map((i) => cells[i]) : cells);
  }

  /** For lines that were scanned with the end of a cell as their separator. */
  addLines(lines: PlainLines, count: number, order?: number[]): void {
    const ends = new Uint32Array(count);
    if (order) return this.rows.addAll(this.#pick(lines, order, ends), ends);
    for (let row = 0; row < count; row++) {
      lines.bytes[lines.rowEnd(row)] = CELL_END;
      ends[row] = lines.rowEnd(row) + 1;
    }
    this.rows.addAll(lines.bytes, ends);
  }

  #pick(lines: PlainLines, order: number[], ends: Uint32Array): Uint8Array {
    const { bytes } = lines;
    if (this.#picked.length < bytes.length) this.#picked = new Uint8Array(bytes.length);
    const picked = this.#picked;
    for (let row = 0, end = 0; row < ends.length; row++) {
      end = ends[row] = lines.copyCells(row, order, CELL_END, picked, end);
    }
    return picked;
  }
}

/** A copy of those that pass a test. */
export function keptRows(rows: Rows, isKept: (row: number) => boolean): Rows {
  const kept = new Rows();
  for (let row = 0; row < rows.count; row++) if (isKept(row)) kept.add(rows.get(row)!);
  return kept;
}
