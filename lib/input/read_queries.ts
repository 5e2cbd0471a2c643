// Reads a file of keys to look up or delete, a batch at a time.

import type { ByteSource } from "../host/streams.ts";
import { TRAITS } from "../keys/traits.ts";
import { readBinary } from "./binary/binary.ts";
import { detect } from "./detect.ts";
import { adviceOnCell } from "./entries/advice.ts";
import { type GivenOptions, idleOptions } from "./left_out.ts";
import { isTable, openTable } from "./open_table.ts";
import { type CellsMemo, QueryCells } from "./query_cells.ts";
import type { KeyFile } from "./source/key_file.ts";
import { unreadable } from "./source/options.ts";
import { type Job, purposeOf, type ReadRequest } from "./source/purpose.ts";
import { type Query, queryOf } from "./spelling/queries.ts";
import { type Indexed, styleOf } from "./spelling/spellings.ts";
import { groupWidth } from "./table/group_roles.ts";
import type { Table, TableOptions } from "./table/table.ts";

const BATCH = 8192;

export interface QueryOptions extends TableOptions {
  onWarning?: (warning: string) => void;
}

/** With the cells that name its group, if its file has them. */
export type FileQuery = Query & { in?: string[] };

export interface QueryTable {
  table: Table;
  /** Reads the text of a key by this table's conventions. */
  reader: QueryCells;
  /**
   * The key of the row that is being visited. A bad one gives undefined. Unless every
   * row is to be answered, it is also rejected.
   */
  queryIn(cells: string[]): Query | undefined;
}

export async function* binaryQueries(
  file: KeyFile,
  index: Indexed,
  options: ReadRequest,
): AsyncGenerator<Query[]> {
  const style = styleOf(index);
  if (groupWidth(index.origin) > 0 && !options.purpose.hasGroup) {
    const cause = "it is a binary file of numbers, but the index has groups";
    throw unreadable(file.name, cause, "Give a table that has a column for them.");
  }
  if (!TRAITS[style.type].isNumeric) {
    await file.reader.close();
    throw unreadable(file.name, "it is a binary file of numbers, but the index's keys are text");
  }
  const keys = await readBinary(file, { ...options, indexType: style.type, lookups: true });
  for (let from = 0; from < keys.count; from += BATCH) {
    yield Array.from(keys.part(from, from + BATCH) as ArrayLike<number | bigint>, (key, i) => {
      if (Number.isNaN(key)) {
        throw unreadable(`${file.name}, position ${from + i}`, "the key is NaN");
      }
      return queryOf(key, style);
    });
  }
}

/** For a table, one of whose columns has keys for an index. */
export function queriesOf(table: Table, index: Indexed, memo?: CellsMemo): QueryTable {
  const reader = new QueryCells(table, styleOf(index), memo);
  const queryIn = (cells: string[]) => {
    const text = cells[table.layout.keyColumn];
    const query = reader.read(text);
    if (!("cause" in query)) return query;
    // Advice comes with a key that could be read, but in two ways. That is no key to pass over.
    if (table.options.purpose.takes === "rows" && !query.advice) return undefined;
    const advice = query.advice ?? adviceOnCell(table, "key", text);
    table.reject(table.layout.keyColumn, query.cause, advice);
  };
  return { table, reader, queryIn };
}

export async function openQueries(
  file: KeyFile,
  index: Indexed,
  options: TableOptions,
): Promise<QueryTable> {
  return queriesOf(await openTable(file, options), index);
}

export async function* readQueries(
  source: ByteSource,
  index: Indexed,
  { hasGroup, ...flags }: Omit<QueryOptions, "purpose"> & { hasGroup?: boolean },
  job: Job = "lookup",
): AsyncGenerator<FileQuery[]> {
  const options = { ...flags, purpose: { ...purposeOf(job, index.origin), hasGroup } };
  const file = await detect(source, options);
  try {
    warnOfIdle(options, index, file);
    yield* isTable(file) ? tableQueries(file, index, options) : binaryQueries(file, index, options);
  } finally {
    await file.reader.close();
  }
}

/** Warns of the options that have no effect on some queries: a file's, or else typed ones. */
export function warnOfIdle(
  options: GivenOptions & Pick<QueryOptions, "onWarning">,
  index: Indexed,
  file?: KeyFile,
): void {
  const reading = { files: file ? [file] : [], style: styleOf(index), isForIndex: true };
  for (const warning of idleOptions(options, reading)) options.onWarning?.(warning);
}

async function* tableQueries(
  file: KeyFile,
  index: Indexed,
  options: QueryOptions,
): AsyncGenerator<FileQuery[]> {
  const { table, queryIn } = await openQueries(file, index, options);
  const { keyColumn, groupColumns } = table.layout;
  table.only([keyColumn, ...groupColumns ?? []]);
  const queries: FileQuery[] = [];
  const visits = table.visit((cells) => {
    const query = queryIn(cells);
    if (!query) return;
    queries.push(groupColumns ? { ...query, in: groupColumns.map((i) => cells[i]) } : query);
  });
  for await (const _ of visits) if (queries.length > 0) yield queries.splice(0);
  for (const warning of table.warnings) options.onWarning?.(warning);
}
