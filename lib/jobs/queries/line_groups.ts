import { readText } from "../../arrays/byte_strings.ts";
import { DistinctStrings } from "../../arrays/distinct_strings.ts";
import { CELL_END } from "../../index/rows/cells.ts";
import type { PlainLines } from "../../input/table/plain_lines.ts";

const MOST_KEPT = 2 ** 15;
const LONGEST_KEPT_LINE = 1024;

/** Tells the groups of plain lines. Most have been met before, and then need no string made. */
export class LineGroups {
  #known = new DistinctStrings();
  readonly #groups: (string | undefined)[] = [];
  readonly #bytes = new Uint8Array(2 * LONGEST_KEPT_LINE);
  readonly #view = new DataView(this.#bytes.buffer);

  constructor(
    readonly columns: number[],
    readonly groupOf: (cells: string[]) => string | undefined,
  ) {}

  at(lines: PlainLines, row: number): string | undefined {
    if (lines.rowEnd(row) - lines.rowStart(row) > LONGEST_KEPT_LINE) return this.#read(lines, row);
    const groups = this.#groups;
    if (groups.length === MOST_KEPT) {
      this.#known = new DistinctStrings();
      groups.length = 0;
    }
    const length = lines.copyCells(row, this.columns, CELL_END, this.#bytes);
    const number = this.#known.findOrAdd(this.#view, 0, length);
    if (number === groups.length) groups.push(this.#read(lines, row));
    return groups[number];
  }

  #read(lines: PlainLines, row: number): string | undefined {
    return this.groupOf(this.columns.map((column) =>
      // Unlike a slice of the lines, this does not keep them alive.
      readText(lines.bytes, lines.cellStart(row, column), lines.cellEnd(row, column))
    ));
  }
}
