// Reads a file of keys to look up or delete, a batch at a time.

import { InputError } from "../errors.ts";
import type { ByteSource } from "../host/streams.ts";
import { readBinary } from "./binary/binary.ts";
import { detect } from "./detect.ts";
import type { KeyFile } from "./source/key_file.ts";
import { type InputOptions, unreadable } from "./source/options.ts";
import { type KeyStyle, parseQuery, type Query, queryOf } from "./spelling/spellings.ts";
import { Table, type TableOptions } from "./table/table.ts";

const BATCH = 8192;

export interface QueryOptions extends TableOptions {
  onWarning?: (warning: string) => void;
}

export async function* binaryQueries(
  file: KeyFile,
  style: KeyStyle,
  options: InputOptions,
): AsyncGenerator<Query[]> {
  const { keys } = await readBinary(file, { ...options, indexType: style.type, lookups: true });
  for (let from = 0; from < keys.length; from += BATCH) {
    yield Array.from(keys.subarray(from, from + BATCH) as ArrayLike<number | bigint>, (key, i) => {
      if (Number.isNaN(key)) {
        throw unreadable(`${file.name}, position ${from + i}`, "the key is NaN");
      }
      return queryOf(key, style);
    });
  }
}

/** Reads the key of each row of the table as a query. A bad one is rejected, and gives undefined. */
export function cellQueries(table: Table, style: KeyStyle): (cells: string[]) => Query | undefined {
  const { keyColumn } = table.layout;
  const { decimal, dateOrder } = table.options;
  const conventions = {
    decimal: decimal ?? (table.decimalHint === 1 ? "," as const : undefined),
    dateOrder,
  };
  return (cells) => {
    try {
      return parseQuery(cells[keyColumn], style, conventions);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      const [cause, advice] = error.message.split(".\n");
      table.reject(
        keyColumn,
        cause,
        advice ? "Use --date-order dmy or mdy" : "Use --key to choose another column",
      );
    }
  };
}

export async function* readQueries(
  source: ByteSource,
  style: KeyStyle,
  options: QueryOptions,
): AsyncGenerator<Query[]> {
  const file = await detect(source, options);
  if (file.kind !== "text") return yield* binaryQueries(file, style, options);
  const table = await Table.open(file, options);
  const queryIn = cellQueries(table, style);
  const queries: Query[] = [];
  const visits = table.visit((cells) => {
    const query = queryIn(cells);
    if (query) queries.push(query);
  });
  for await (const _ of visits) if (queries.length > 0) yield queries.splice(0);
  for (const warning of table.warnings) options.onWarning?.(warning);
}
