// What all jobs take: the commands' flags as options, and listeners in place of a terminal.

import { describe } from "../../errors.ts";
import { delimiterOf } from "../../input/source/flag_values.ts";
import { FORMATS, type InputOptions, TIME_UNIT_NAMES } from "../../input/source/options.ts";
import { MARKS, ORDERS } from "../../input/spelling/conventions.ts";
import { checkOptions } from "../../keys/options.ts";
import { KEY_TYPES } from "../../keys/traits.ts";
import { NUMBER_TYPES } from "../../keys/types.ts";

/** A job never prints. It tells these, all of which are optional. */
export interface Listeners {
  /** Told how a file was read, where that may not be what was meant. */
  onWarning?: (warning: string) => void;
  /** Called now and then with the share that is done of a stage, such as "Reading". */
  onProgress?: (done: number, stage: string) => void;
  /** Called once if the job has to wait for another process that is writing this file. */
  onWait?: (path: string) => void;
}

export interface RamOptions {
  /**
   * The most memory to hold beyond the runtime's own: bytes, or a size such as "256MB". By default
   * half of what the machine or its container has.
   */
  ram?: number | string;
  /** The folder for what a job cannot keep in memory. By default that of the file that it writes. */
  temp?: string | URL;
}

/** A header name, or a number from 1. */
export type Column = string | number;

type OfNewIndex = "columns" | "endExclusive" | "prefixes";

/** How to read a file. Each is a flag of the commands, and is detected if left out. */
export interface ReadOptions
  extends
    Listeners,
    RamOptions,
    Omit<InputOptions, "key" | "value" | "end" | "by" | "onProgress" | OfNewIndex> {
  key?: Column;
  value?: Column;
  end?: Column;
  /** The columns that name a row's group. */
  by?: readonly Column[];
}

const CHOICES = {
  format: FORMATS,
  type: KEY_TYPES,
  valueType: NUMBER_TYPES,
  timeUnit: TIME_UNIT_NAMES,
  decimal: MARKS,
  dateOrder: ORDERS,
};

/** Names that the flags or the library suggest, which would otherwise be ignored. */
const MISNOMERS = {
  keyType: "type",
  maxBytes: "maxMemory",
  noQuotes: "quotes: false",
  noPrefetch: "prefetch: false",
};

/** Checks what the command line's parser would have. */
export function checkFlags(options: object): void {
  checkOptions(options, "the options", "{ key }");
  const given = options as Record<string, unknown>;
  for (const [name, choices] of Object.entries<readonly unknown[]>(CHOICES)) {
    if (given[name] === undefined || choices.includes(given[name])) continue;
    const allowed = choices.map(describe).join(", ");
    throw new RangeError(`${name} must be one of ${allowed}, not ${describe(given[name])}`);
  }
  for (const [name, meant] of Object.entries(MISNOMERS)) {
    if (given[name] !== undefined) throw new TypeError(`there is no option ${name}: use ${meant}`);
  }
}

function columnText(role: string, column: Column | undefined): string | undefined {
  if (column === undefined) return undefined;
  if (typeof column === "string" || typeof column === "number") return String(column);
  throw new TypeError(`${role} must be a column's name or number, not ${describe(column)}`);
}

/** An empty list is as good as none. */
export function columnTexts(role: string, columns?: readonly Column[]): string[] | undefined {
  if (columns === undefined) return undefined;
  if (!Array.isArray(columns) || columns.includes(undefined)) {
    throw new TypeError(`${role} must be an array of columns, not ${describe(columns)}`);
  }
  return columns.length > 0 ? columns.map((column) => columnText(role, column)!) : undefined;
}

function checkRecords(path: string | undefined): string | undefined {
  if (path === undefined || (typeof path === "string" && path !== "")) return path;
  throw new RangeError(`records must be the name of an array, not ${describe(path)}`);
}

function checkHeaderLine(line: number | undefined): number | undefined {
  if (line === undefined || (Number.isInteger(line) && line >= 0)) return line;
  throw new RangeError(`headerLine must be a whole number, 0 or more, not ${describe(line)}`);
}

function checkDelimiter(given: string | undefined): string | undefined {
  const delimiter = typeof given === "string" ? delimiterOf(given) : undefined;
  if (given === undefined || delimiter) return delimiter;
  throw new RangeError(
    `delimiter must be one character, or tab, space or none, not ${describe(given)}`,
  );
}

export function progressOf(
  { onProgress }: Listeners,
  stage: string,
): ((done: number) => void) | undefined {
  return onProgress && ((done) => onProgress(done, stage));
}

export function inputOptions(
  options: ReadOptions & { columns?: readonly Column[] },
  stage = "Reading",
): InputOptions {
  return {
    ...options,
    key: columnText("key", options.key),
    value: columnText("value", options.value),
    end: columnText("end", options.end),
    by: columnTexts("by", options.by),
    columns: columnTexts("columns", options.columns),
    records: checkRecords(options.records),
    headerLine: checkHeaderLine(options.headerLine),
    delimiter: checkDelimiter(options.delimiter),
    onProgress: progressOf(options, stage),
  };
}
