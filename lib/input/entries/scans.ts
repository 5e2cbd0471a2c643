// What other threads do for a build while it reads: they find the cells of plain lines, and the numbers
// in the simplest of those. Both depend on nothing that rows settle.

import type { Crew } from "../../host/crew.ts";
import { CELL_END } from "../../index/rows/cells.ts";
import { plainInstantIn } from "../spelling/dates.ts";
import { plainNumberIn } from "../spelling/numbers.ts";
import { PlainLines, type Scan } from "../table/plain_lines.ts";
import { spread } from "../table/spread.ts";
import { StandIn } from "../table/stand_in.ts";
import type { Table } from "../table/table.ts";
import type { TableSetup } from "../table/text_table.ts";

/** Each gives NaN for a cell that needs a closer look. */
const PARSERS = {
  whole(bytes: Uint8Array, from: number, to: number): number {
    const whole = plainNumberIn(bytes, from, to, false);
    return whole < 0 ? NaN : whole;
  },
  ms(bytes: Uint8Array, from: number, to: number): number {
    const instant = plainInstantIn(bytes, from, to);
    return instant?.ns === 0 ? instant.ms : NaN;
  },
};

export type Parser = keyof typeof PARSERS;

export interface ScanSetup {
  table: TableSetup;
  /** The columns whose cells are wanted. */
  used: number[];
  /** By column: how its numbers are read. */
  parsers: (Parser | undefined)[];
}

export interface Scanned extends Scan {
  /** By column, and then by row. */
  numbers: (Float64Array | undefined)[];
}

/** Its lines end each cell as a stored row does. */
function scannerOf(delimiter: string, width: number, used: number[]): PlainLines {
  return new PlainLines({ delimiter, width, quotes: false }, used, CELL_END);
}

function numbersIn(lines: PlainLines, rows: number, column: number, parser: Parser): Float64Array {
  const parse = PARSERS[parser];
  const numbers = new Float64Array(rows);
  for (let row = 0; row < rows; row++) {
    numbers[row] = parse(lines.bytes, lines.cellStart(row, column), lines.cellEnd(row, column));
  }
  return numbers;
}

export function scansStandIn({ table, used, parsers }: ScanSetup): StandIn<Scanned> {
  const lines = scannerOf(table.dialect.delimiter, table.layout.width, used);
  return new StandIn(table, (table) => ({
    memo: null,
    read(piece) {
      let rows = 0;
      if (!table.offer(piece, (text) => rows = lines.scan(text)) || rows === 0) return undefined;
      const numbers = parsers.map((parser, column) =>
        parser && numbersIn(lines, rows, column, parser)
      );
      return { ...lines.copyOfScan(rows), numbers };
    },
  }));
}

/** Gives a function that scans the lines of a table, or has their scan from another thread. */
export function scanning(
  table: Table,
  { used, parsers }: Omit<ScanSetup, "table">,
  crew?: Crew,
): (text: string) => { lines: PlainLines; rows: number; numbers: Scanned["numbers"] } {
  const lines = scannerOf(table.delimiter, table.layout.width, used);
  let ready: Scanned | undefined;
  if (crew) {
    spread<Scanned>(table, crew, {
      begin(threads, table) {
        for (const thread of threads) thread.call("beginScans", { table, used, parsers });
      },
      memo: () => null,
      take(scanned) {
        ready = scanned;
        return false;
      },
    });
  }
  return (text) => {
    const scanned = ready;
    ready = undefined;
    if (!scanned) return { lines, rows: lines.scan(text), numbers: [] };
    return { ...scanned, lines: PlainLines.of(lines, text, scanned) };
  };
}
