// Streams a table through an index, a batch at a time.

import { InputError } from "../errors.ts";
import type { IndexFile } from "../file/index_file.ts";
import { refuseTogether, refuseWithout } from "../input/source/contradictions.ts";
import { purposeOf } from "../input/source/purpose.ts";
import { Finder, type FindOptions, findWay } from "./answers/finder.ts";
import { crewToReply } from "./crews.ts";
import {
  checkFlags,
  type Column,
  columnTexts,
  inputOptions,
  type ReadOptions,
} from "./common/options.ts";
import {
  checkPath,
  type Output,
  type Path,
  refuseToOverwrite,
  withIndexFile,
  writeOutput,
} from "./common/paths.ts";
import { QueryFile } from "./queries/query_file.ts";
import { joinFinder, JoinReplier, type JoinWay } from "./replies/join_replier.ts";
import { replyToFile } from "./replies/reply_to_file.ts";
import { roomOf } from "./common/room.ts";
import type { CsvOptions } from "./text/cells.ts";
import type { ThreadOptions } from "../host/crew.ts";
import type { RowChoice } from "./writing/join_lines.ts";

/** The flags of `carmi join`, in camel case. */
export interface JoinOptions
  extends ReadOptions, FindOptions, RowChoice, CsvOptions, ThreadOptions {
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

function wayOf(options: JoinOptions): JoinWay {
  const { matched, unmatched, escapeFormulas, typed, json } = options;
  const columns = columnTexts("columns", options.columns);
  return {
    job: "join",
    ...findWay(options),
    matched,
    unmatched,
    escapeFormulas,
    typed,
    json,
    columns,
  };
}

async function* joinedLines(
  file: IndexFile,
  path: string,
  options: JoinOptions,
  summary: JoinSummary,
): AsyncGenerator<Uint8Array> {
  const way = wayOf(options);
  const crew = crewToReply(file, [path], options);
  const finder = joinFinder(file, way);
  const { entries } = finder;
  const reading = {
    ...inputOptions(options, "Joining"),
    room: roomOf(options),
    columns: undefined,
    in: options.in,
    onWarning: options.onWarning,
  };
  const lacks = (key: string) =>
    new Finder(entries, {}).one(key, entries.groups.named(options, true)) === undefined;
  const purpose = { ...purposeOf("join", file.table.origin), lacks };
  const table = await QueryFile.open(path, file.table, { ...reading, purpose });
  try {
    if (way.typed && table.file.format !== "json") {
      throw new InputError(`--typed is for a table of JSON, and ${table.file.name} is none`);
    }
    way.header = table.header;
    const replier = new JoinReplier(file, way, finder);
    // The header waits for the first rows, so that a fault in those leaves no output.
    const header = replier.header ? [new TextEncoder().encode(replier.header)] : [];
    for await (const reply of replyToFile(table, { file, way, replier, crew })) {
      yield* header.splice(0);
      if (reply.bytes.length > 0) yield reply.bytes;
      summary.rows += reply.queries;
      summary.matched += reply.matched;
      summary.severalMatches += reply.severalMatches ?? 0;
      options.onRows?.(summary.rows);
    }
    yield* header;
  } finally {
    await crew.stop();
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
