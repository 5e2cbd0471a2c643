// Warnings of what a user said or stored, and a read does not use.

import { describe } from "../errors.ts";
import type { KeyType } from "../keys/types.ts";
import type { KeyFile } from "./source/key_file.ts";
import { flagOf, type InputOptions } from "./source/options.ts";
import { type KeyStyle, kindOfSpelling } from "./spelling/spellings.ts";
import { placesOf } from "./table/columns.ts";

/** What was read. With no files, the keys were typed. */
export interface Reading {
  files: Pick<KeyFile, "kind" | "format">[];
  style: KeyStyle;
  /** Whether a column of values was read. */
  hasValues?: boolean;
  /** Whether the keys' type and unit were those of an index. */
  isForIndex: boolean;
}

type Rule = [applies: (reading: Reading, type?: KeyType) => boolean, onlyFor: string];

const has = (...kinds: string[]) => ({ files }: Reading) =>
  files.some(({ kind, format }) => kinds.includes(kind) || kinds.includes(format ?? ""));
const hasTimes = ({ style }: Reading) => kindOfSpelling(style.spelling) === "time";

const ANY_FILE: Rule = [({ files }) => files.length > 0, "keys that come from a file"];
const TABLE: Rule = [has("text", "records"), "tables"];
const TEXT_TABLE: Rule = [has("text", "folder"), "tables of text, such as CSV"];

/** A new option must be given a rule here, or this does not compile. */
const RULES: Record<Exclude<keyof InputOptions, "onProgress" | "columns">, Rule> = {
  format: ANY_FILE,
  skipInvalid: ANY_FILE,
  key: TABLE,
  end: TABLE,
  value: TABLE,
  by: TABLE,
  endExclusive: [({ isForIndex }) => !isForIndex, "a new index"],
  openEnds: [({ files, style }) => files.length > 0 && Boolean(style.hasEnds), "a file of ranges"],
  prefixes: [({ isForIndex }) => !isForIndex, "a new index"],
  records: [has("json", "folder"), "JSON"],
  delimiter: TEXT_TABLE,
  headerLine: TEXT_TABLE,
  quotes: TEXT_TABLE,
  backslashEscapes: TEXT_TABLE,
  encoding: [has("text", "json", "folder"), "tables of text and JSON"],
  type: [
    (reading, type) => type === reading.style.type || has("binary")(reading),
    "a new index or a binary file: this index has another type",
  ],
  valueType: [
    ({ hasValues, isForIndex }) => Boolean(hasValues) && !isForIndex,
    "--value in a new index",
  ],
  timeUnit: [
    (reading) => hasTimes(reading) && !reading.isForIndex,
    "a new index of times, or of seconds with a fraction",
  ],
  dateOrder: [hasTimes, "dates"],
  decimal: [
    (reading) => {
      const { style, hasValues, files } = reading;
      const isSpelled = files.length === 0 || has("text", "records")(reading);
      const hasNumbers = style.spelling === "number" || style.hasSeconds || hasValues;
      return isSpelled && Boolean(hasNumbers);
    },
    "numbers that are written as text",
  ],
};

export type GivenOptions = { [name in keyof typeof RULES]?: unknown };

/** A warning for each option that was given, and that nothing in this reading heeds. */
export function idleOptions(options: GivenOptions, reading: Reading): string[] {
  return Object.entries(RULES).flatMap(([name, [applies, onlyFor]]) => {
    const value = options[name as keyof typeof RULES];
    const isGiven = value !== undefined && (value !== false || name === "quotes");
    if (!isGiven || applies(reading, options.type as KeyType | undefined)) return [];
    return `${flagOf(name, value)} has no effect here: it is only for ${onlyFor}`;
  });
}

/** Partitioned datasets keep a column in the names of folders, such as year=2024. */
export function folderColumns(paths: string[], header: string[] = []): string[] {
  const names = paths.flatMap((path) => path.match(/(?<=^|[/\\])[^/\\=]+(?==[^/\\]*[/\\])/g) ?? []);
  return [...new Set(names)].filter((name) => placesOf(name, header).length === 0).map((name) =>
    `the column ${describe(name)} is only in the names of folders, and was left out. ` +
    "Give the folder that holds them all to keep it"
  );
}
