// From the arguments and files of `insert` and `delete` to a change. The index stays as it is.

import { describe, InputError } from "../errors.ts";
import { openSource } from "../host/streams.ts";
import { StoredTable } from "../index/table/stored_table.ts";
import { readEntries } from "../input/read_entries.ts";
import { type FileQuery, readQueries, warnOfIdle } from "../input/read_queries.ts";
import { refuseTogether } from "../input/source/contradictions.ts";
import { hasLostDigits } from "../input/spelling/precision.ts";
import { queryOf } from "../input/spelling/queries.ts";
import { styleOf } from "../input/spelling/spellings.ts";
import { spanOf } from "../keys/span.ts";
import type { Key } from "../keys/types.ts";
import {
  type Bounds,
  hasBounds,
  type IndexQuery,
  type IndexRangeOptions,
  spansWithin,
} from "./answers/bounds.ts";
import { Groups } from "./answers/groups.ts";
import type { Change } from "./apply_change.ts";
import { checkFlags, inputOptions, type ReadOptions } from "./options.ts";
import { checkPath, type Path, sourcesOf } from "./paths.ts";
import { storedKeys } from "./stored_keys.ts";

export interface InsertOptions extends ReadOptions {
  /** First removes the entries of every key in the input. */
  replace?: boolean;
}

/** What to delete: some keys and those in a file, or else all between some bounds or of a group. */
export interface DeleteOptions extends ReadOptions, Bounds {
  keys?: readonly IndexQuery[];
  from?: Path;
}

export async function readInsertion(
  table: StoredTable,
  paths: string[],
  options: InsertOptions,
): Promise<Change> {
  const added = await readEntries(
    sourcesOf(paths),
    inputOptions(options),
    table,
    options.replace ? "replace" : "insert",
  );
  for (const warning of added.warnings) options.onWarning?.(warning);
  if (added.keys.length === 0) return {};
  const stored = storedKeys(added, table.origin);
  // A network is one key, so the others that begin at its first address stay.
  const ends = table.origin.endColumn === undefined ? stored.ends : undefined;
  const removed = options.replace ? { keys: stored.keys, ends } : undefined;
  return { added: { read: added, stored }, removed };
}

/** Numbers that differ only in digits that a double lacks have one key, and would all be deleted. */
function refuseMerged(table: StoredTable, text: string, key: number, stored: Key): void {
  if (!hasLostDigits(key, text)) return;
  const count = table.count(spanOf({ gte: stored, lte: stored }, table.keyType));
  if (count < 2) return;
  throw new InputError(
    `${describe(text)} has more digits than a double holds, and ${count} entries have its key.\n` +
      `Delete ${key} to remove them all, or build the index again with --type text.`,
  );
}

export function checkDeletion(options: DeleteOptions): void {
  checkFlags(options);
  if ((options as IndexRangeOptions).limit !== undefined) {
    throw new TypeError("a deletion takes no limit: it removes all within its bounds");
  }
  if (options.keys !== undefined && !Array.isArray(options.keys)) {
    throw new TypeError(`keys must be an array, not ${describe(options.keys)}`);
  }
  const hasKeys = options.keys !== undefined || options.from !== undefined;
  if (hasKeys && hasBounds(options)) throw new InputError("give keys or bounds, not both");
  refuseTogether(options, "in", "by");
  if (!hasKeys && !hasBounds(options) && !options.in?.length) {
    throw new InputError("give some keys, --from FILE, or bounds such as --gte and --lt");
  }
  // As an unset variable of a shell gives.
  const empty = (["prefix", "gte", "gt"] as const).find((bound) => options[bound] === "");
  if (empty) throw new InputError(`an empty --${empty} is no bound, and could delete every entry`);
}

export async function readDeletion(table: StoredTable, options: DeleteOptions): Promise<Change> {
  const style = styleOf(table);
  if (options.from === undefined) warnOfIdle(options, table);
  if (options.keys === undefined && options.from === undefined) {
    return { removed: [...spansWithin(table, { ...options, reverse: false })] };
  }
  const groups = new Groups(table.origin);
  const hasGroup = Boolean(options.in?.length || options.keys?.length);
  const given = hasGroup ? groups.named(options) : "";
  const keys: Key[] = [];
  const ends: (Key | undefined)[] = [];
  const add = (query: FileQuery) => {
    const { key, end } = groups.queryIn(query.in ? groups.textOf(query.in) : given, query);
    if (key === undefined) return;
    if (style.type === "f64") refuseMerged(table, query.text, Number(query.key), key);
    if (end !== undefined) ends[keys.length] = end;
    keys.push(key);
  };
  for (const key of options.keys ?? []) add(queryOf(key, style, options));
  if (options.from !== undefined) {
    const source = openSource(checkPath(options.from, "from"));
    const reading = { ...inputOptions(options), onWarning: options.onWarning, hasGroup };
    for await (const queries of readQueries(source, table, reading, "delete")) queries.forEach(add);
  }
  return { removed: { keys, ends } };
}
