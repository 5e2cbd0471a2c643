// Entries and queries as the commands print and take them.

import { openSource } from "../../lib/host/streams.ts";
import type { InputOptions } from "../../lib/input/source/options.ts";
import { readQueries } from "../../lib/input/read_queries.ts";
import {
  formatKey,
  type KeyStyle,
  parseQuery,
  type Query,
} from "../../lib/input/spelling/spellings.ts";
import { InputError } from "../../lib/errors.ts";
import type { Scalar } from "../../lib/keys/types.ts";
import type { Store } from "../../lib/index/store/store.ts";
import { harmless, warn } from "./terminal.ts";

/** An entry as --json prints it. */
export type ShownEntry = { key: string; value: string } | { key: string; row: string[] };

export function styleOf(store: Store): KeyStyle {
  return { type: store.keyType, spelling: store.origin.spelling };
}

export function showEntry(store: Store, entry: [Scalar, Scalar]): ShownEntry {
  const key = formatKey(entry[0], styleOf(store));
  const row = store.rows?.get(Number(entry[1]));
  return row ? { key, row } : { key, value: String(entry[1]) };
}

/** The row's cells, or the key and the value, with tabs between. */
export function entryLine(entry: ShownEntry): string {
  return "row" in entry ? entry.row.map(harmless).join("\t") : `${entry.key}\t${entry.value}`;
}

export interface QueryFlags extends InputOptions {
  from?: string;
}

/** The keys among the arguments, then those of --from, in batches. */
export async function* queriesOf(
  store: Store,
  keys: string[],
  flags: QueryFlags,
): AsyncGenerator<Query[]> {
  if (keys.length === 0 && flags.from === undefined) {
    throw new InputError("give some keys, or --from FILE");
  }
  const style = styleOf(store);
  const { keyColumn, columns } = store.origin;
  const source = flags.from === undefined ? undefined : openSource(flags.from);
  if (keys.length > 0) yield keys.map((text) => parseQuery(text, style, flags));
  // A table that has the index's key column is read by it, and any other by its first.
  const remembered = { key: { name: columns?.[keyColumn!] } };
  if (source) yield* readQueries(source, style, { ...flags, remembered, onWarning: warn });
}
