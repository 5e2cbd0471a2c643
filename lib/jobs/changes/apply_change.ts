import { type NewEntries, StoredTable } from "../../index/table/stored_table.ts";
import { convertKeys } from "../../input/binary/binary.ts";
import type { FileEntries } from "../../input/entries/entries.ts";
import { sortAny } from "../../keys/bytes/sort.ts";
import type { Span } from "../../keys/key_traits.ts";
import { areEqual } from "../../keys/traits.ts";
import { type Key, type KeyType, newArray } from "../../keys/types.ts";
import type { StoredKeys } from "../common/stored_keys.ts";

/** Some keys. One that has an end stands only for the range from it to there. */
export interface Doomed {
  keys: ArrayLike<Key> & Iterable<Key>;
  ends?: ArrayLike<Key | undefined>;
}

/** What goes from an index, and then what comes. */
export interface Change {
  removed?: Doomed | Span<KeyType>[];
  added?: { read: FileEntries; stored: StoredKeys };
}

/** Counts of entries. */
export interface ChangeSummary {
  inserted: number;
  /** Those of the inserted whose key, or whole range, another entry had already. */
  duplicates: number;
  deleted: number;
  /** All that the index has now. */
  entries: number;
}

/** How many of some new entries have the key, and the end, of an earlier one or of one in the table. */
function duplicatesAmong(table: StoredTable, added: StoredKeys): number {
  const { traits } = table;
  const { keys, order } = sortAny(added.keys, traits);
  const ceilingOf = table.rule("ceiling").ofKeys(keys);
  const ends = new Set<Key>();
  let duplicates = 0;
  for (let i = 0; i < keys.length; i++) {
    const isFirst = i === 0 || !areEqual(traits, keys[i], keys[i - 1]);
    const old = isFirst ? ceilingOf(i) : undefined;
    const isOld = old !== undefined && areEqual(traits, table.keyOf(old), keys[i]);
    if (!added.ends) {
      duplicates += Number(isOld || !isFirst);
      continue;
    }
    if (isFirst) ends.clear();
    for (const hit of isOld ? table.equalTo(old) : []) ends.add(traits.identity(table.endOf(hit)));
    const { size } = ends;
    duplicates += Number(ends.add(traits.identity(added.ends[order ? order[i] : i])).size === size);
  }
  return duplicates;
}

/** Stores the rows of some new entries, and gives those entries their values. */
function admit(
  { origin, rows, size, valueType }: StoredTable,
  added: FileEntries,
  { keys, ends }: StoredKeys,
): NewEntries {
  // An entry's position is also the number of its row.
  const start = rows?.count ?? Math.max(origin.nextPosition, size);
  origin.nextPosition = start + added.origin.nextPosition;
  rows?.append(added.rows!);
  rows?.pack(added, origin);
  const positions = () => Float64Array.from({ length: keys.length }, (_, i) => start + i);
  return { keys, ends, values: added.values ?? convertKeys(positions(), valueType, "the input") };
}

function dropUnusedRows(table: StoredTable): void {
  if (!table.rows) return;
  const used = newArray("u32", table.size);
  let count = 0;
  for (const hit of table.all()) {
    const row = Number(table.valueAt(hit));
    if (row >>> 0 === row) used[count++] = row;
  }
  table.rows.keepOnly(used.subarray(0, count));
}

/** `table` must be loaded, and is of no use afterwards. */
export function applyChange(
  table: StoredTable,
  { removed, added }: Change,
  onProgress?: (done: number) => void,
): { table: StoredTable; summary: ChangeSummary } {
  const before = table.size;
  const entries = added && admit(table, added.read, added.stored);
  if (removed) {
    table = Array.isArray(removed)
      ? table.withoutSpans(removed)
      : table.without(removed.keys, removed.ends);
  }
  const deleted = before - table.size;
  const duplicates = added ? duplicatesAmong(table, added.stored) : 0;
  if (entries) table = table.with(entries, onProgress);
  if (deleted > 0) dropUnusedRows(table);
  return {
    table,
    summary: { inserted: entries?.keys.length ?? 0, duplicates, deleted, entries: table.size },
  };
}
