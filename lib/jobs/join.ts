// Streams a table through an index, a batch at a time.

import { InputError } from "../errors.ts";
import type { IndexFile } from "../file/index_file.ts";
import { refuseTogether, refuseWithout } from "../input/source/contradictions.ts";
import { purposeOf } from "../input/source/purpose.ts";
import { answering } from "./answers/answering.ts";
import { Entries } from "./answers/entries.ts";
import { Finder, type FindOptions } from "./answers/finder.ts";
import { checkFlags, type Column, columnTexts, inputOptions, type ReadOptions } from "./options.ts";
import {
  checkPath,
  type Output,
  type Path,
  refuseToOverwrite,
  withIndexFile,
  writeOutput,
} from "./paths.ts";
import { QueryFile } from "./queries/query_file.ts";
import { ByteBuffer } from "./text/byte_buffer.ts";
import type { CsvOptions } from "./text/cells.ts";
import { csvJoin, JoinLines, jsonJoin, type RowChoice } from "./writing/join_lines.ts";

/** The flags of `carmi join`, in camel case. */
export interface JoinOptions extends ReadOptions, FindOptions, RowChoice, CsvOptions {
  /** The cells of the match to add, if not all. */
  columns?: readonly Column[];
  /** With `json`: the fields of a JSON table stay as they were written. */
  typed?: boolean;
  /** A line of JSON for each row, in place of CSV. */
  json?: boolean;
  /** Called after each batch with the number of rows so far. */
  onRows?: (rows: number) => void;
}

export interface JoinSummary {
  rows: number;
  matched: number;
  /** Those of the matched rows that other entries match just as well. Without `all`, each got one of them. */
  severalMatches: number;
  /** The rows whose key is empty or cannot be read, and the place and the fault of the first. */
  unreadable: number;
  firstUnreadable?: string;
  /** The name of the table's key column, or its number from 1. */
  keyColumn: string | number;
}

async function* joinedLines(
  file: IndexFile,
  path: string,
  options: JoinOptions,
  summary: JoinSummary,
): AsyncGenerator<Uint8Array> {
  const entries = new Entries(file.table, {
    isJoined: true,
    columns: columnTexts("columns", options.columns),
  });
  const finder = new Finder(entries, options);
  const answer = answering(file, finder);
  const reading = {
    ...inputOptions(options, "Joining"),
    columns: undefined,
    in: options.in,
    onWarning: options.onWarning,
  };
  const lacks = (key: string) =>
    new Finder(entries, {}).one(key, entries.groups.named(options, true)) === undefined;
  const purpose = { ...purposeOf("join", file.table.origin), lacks };
  const table = await QueryFile.open(path, file.table, { ...reading, purpose });
  try {
    const { typed: isTyped } = options;
    if (isTyped && table.file.format !== "json") {
      throw new InputError(`--typed is for a table of JSON, and ${table.file.name} is none`);
    }
    const names = options.unmatched ? [] : entries.names;
    const format = options.json
      ? jsonJoin(table.header, names, isTyped)
      : csvJoin(table.header, names, options);
    const lines = new JoinLines(finder, format, options);
    const output = new ByteBuffer();
    output.addText(format.header);
    const echo = {
      of: "row",
      format: format.row,
      copiesLines: format.isPlainCsv,
      isTyped,
    } as const;
    for await (const batch of table.batches(echo)) {
      const hits = answer(batch);
      for (let next = 0; next < hits.length;) {
        next = lines.write(batch, hits, next, output);
        if (output.length > 0) yield output.take();
      }
      summary.rows += hits.length;
      options.onRows?.(summary.rows);
    }
    if (output.length > 0) yield output.take();
    summary.matched = lines.matched;
    summary.severalMatches = lines.severalMatches;
  } finally {
    await table.close();
  }
  summary.unreadable = table.unreadable;
  summary.firstUnreadable = table.firstUnreadable;
  summary.keyColumn = table.keyColumn;
}

/**
 * Writes one row for each row of a table, in its order: its own cells, and then those of the entry
 * that `find` chooses for its key, or a row for each match with `all`. The path "-" is standard input.
 */
export async function joinTable(
  index: Path,
  table: Path,
  output: Output,
  options: JoinOptions = {},
): Promise<JoinSummary> {
  checkFlags(options);
  refuseTogether(options, "unmatched", "matched", "all", "columns");
  refuseWithout(options, "typed", "json");
  const path = checkPath(table, "the table");
  refuseToOverwrite(output, checkPath(index, "the index"), path);
  const summary: JoinSummary = {
    rows: 0,
    matched: 0,
    severalMatches: 0,
    unreadable: 0,
    keyColumn: 1,
  };
  await withIndexFile(index, options, (file) => {
    const lines = () => joinedLines(file, path, options, summary);
    // The output can be made again, and waiting for the disk would take a third of the time.
    return writeOutput(output, lines, options, { durable: false });
  });
  return summary;
}
