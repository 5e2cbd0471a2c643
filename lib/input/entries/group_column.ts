import { MAX_BYTES_PER_CHARACTER, readText, writeText } from "../../arrays/byte_strings.ts";
import { DistinctStrings } from "../../arrays/distinct_strings.ts";
import { CELL_END } from "../../index/rows/cells.ts";
import { grown } from "../../keys/types.ts";
import type { PlainLines } from "../table/plain_lines.ts";

/** The group of each entry. */
export interface Groups {
  /** The number of each entry's group. */
  numbers: Uint32Array;
  /** By number: a group's cells. */
  names: string[][];
}

/** Collects the cells that name each row's group, and keeps each group once. */
export class GroupColumn {
  readonly #distinct = new DistinctStrings();
  #numbers: Uint32Array = new Uint32Array(1024);
  #bytes = new Uint8Array();
  #view = new DataView(this.#bytes.buffer);

  get distinct(): number {
    return this.#distinct.strings.count;
  }

  addRow(entry: number, cells: string[], columns: number[]): void {
    const characters = columns.reduce((sum, column) => sum + cells[column].length + 1, 0);
    const bytes = this.#roomFor(characters * MAX_BYTES_PER_CHARACTER);
    let end = 0;
    for (const column of columns) {
      end = writeText(cells[column], bytes, end);
      bytes[end++] = CELL_END;
    }
    this.#add(entry, end);
  }

  addLines(first: number, lines: PlainLines, rows: number, columns: number[]): void {
    const bytes = this.#roomFor(lines.rowEnd(rows - 1) + 1);
    for (let row = 0; row < rows; row++) {
      this.#add(first + row, lines.copyCells(row, columns, CELL_END, bytes));
    }
  }

  finish(count: number): Groups {
    const { strings, strings: { text } } = this.#distinct;
    const names = Array.from({ length: strings.count }, (_, number) => {
      const cells: string[] = [];
      for (let at = strings.startOf(number); at < strings.ends[number];) {
        const end = text.indexOf(CELL_END, at);
        cells.push(readText(text, at, end));
        at = end + 1;
      }
      return cells;
    });
    return { numbers: this.#numbers.subarray(0, count), names };
  }

  #roomFor(length: number): Uint8Array {
    if (length > this.#bytes.length) {
      this.#bytes = new Uint8Array(2 * length);
      this.#view = new DataView(this.#bytes.buffer);
    }
    return this.#bytes;
  }

  #add(entry: number, length: number): void {
    if (entry >= this.#numbers.length) this.#numbers = grown(this.#numbers, entry + 1);
    this.#numbers[entry] = this.#distinct.findOrAdd(this.#view, 0, length);
  }
}
