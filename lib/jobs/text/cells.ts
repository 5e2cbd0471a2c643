// Cells as text: for a terminal, as CSV and as JSON.

import { InputError } from "../../errors.ts";

/** Control characters, and those that reorder a line or break it. */
// deno-lint-ignore no-control-regex
const UNSAFE = /[\0-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]/;
const ALL_UNSAFE = new RegExp(UNSAFE, "g");
const SHORT_ESCAPES: Record<string, string> = { "\n": "\\n", "\t": "\\t", "\r": "\\r" };
/** What RFC 4180 asks quotes for, and what a reader would trim or take for another delimiter. */
const NEEDS_QUOTES = /[",\r\n\t;|]|^\s|\s$/;
/** Spreadsheets pass over padding before a formula, and some take the full-width signs too. */
const FORMULA = /^[\t\r]|^\s*[-=+@＝＋－＠]/;
const SIGNED_NUMBER = /^[-+](\d+[.,]?\d*|[.,]\d+)(e[-+]?\d+)?$/i;

export interface CsvOptions {
  /** Puts an apostrophe before each cell that a spreadsheet would run as a formula. */
  escapeFormulas?: boolean;
}

export interface LineOptions extends CsvOptions {
  csv?: boolean;
  isForTerminal?: boolean;
}

/** Makes one line of some cells, without its ending. */
export type LineFormat = (cells: readonly string[]) => string;

function escapeOf(character: string): string {
  return SHORT_ESCAPES[character] ?? `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
}

/** Text from a file, with nothing in it that a terminal would act on. The escapes are JSON's. */
export function harmless(text: string): string {
  return UNSAFE.test(text) ? text.replace(ALL_UNSAFE, escapeOf) : text;
}

export function jsonText(value: unknown): string {
  return harmless(JSON.stringify(value));
}

function tabLine(cells: readonly string[]): string {
  return cells.map(harmless).join("\t");
}

function csvCell(cell: string): string {
  return NEEDS_QUOTES.test(cell) ? `"${cell.replaceAll('"', '""')}"` : cell;
}

function inertCell(cell: string): string {
  return csvCell(FORMULA.test(cell) && !SIGNED_NUMBER.test(cell) ? `'${cell}` : cell);
}

export function csvFormat({ escapeFormulas }: CsvOptions): LineFormat {
  const format = escapeFormulas ? inertCell : csvCell;
  return (cells) => cells.map(format).join(",");
}

export function harmlessLines(text: string): string {
  return text.split("\n").map(harmless).join("\n");
}

/** Tabs part the cells, unless the lines are CSV. That keeps its cells as they are, except on a terminal. */
export function lineFormat(options: LineOptions): LineFormat {
  if (options.csv) {
    const format = csvFormat(options);
    return options.isForTerminal ? (cells) => harmlessLines(format(cells)) : format;
  }
  if (options.escapeFormulas) throw new InputError("--escape-formulas needs --csv");
  return tabLine;
}

/** The names, each with a suffix if it is taken in any letter case, here or by one before it. */
export function distinctNames(names: readonly string[], taken: readonly string[] = []): string[] {
  const fold = (name: string) => name.trim().toLowerCase();
  const used = new Set(taken.map(fold));
  const wanted = new Set(names.map(fold));
  return names.map((name) => {
    let free = name;
    for (let n = 2; used.has(fold(free)) || (free !== name && wanted.has(fold(free))); n++) {
      free = `${name}_${n}`;
    }
    used.add(fold(free));
    return free;
  });
}
