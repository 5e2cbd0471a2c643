// A packed row leaves its key to its entry. A program asks for a row by number alone, and may give
// that number to any key, so a map that it loads has each row's own key pinned to the row.

import type { RowKeys } from "../rows/pack_records.ts";
import type { Rows } from "../rows/rows.ts";
import { StoredTable } from "../table/stored_table.ts";
import { areEqual } from "../../keys/traits.ts";
import type { Key } from "../../keys/types.ts";

const WITHOUT_ENTRY = 1;
const UNDER_OTHER_KEYS = 2;

/** The key of each row's entry. A row is stray if it has no entry, or entries of several keys. */
export function rowKeysOf(table: StoredTable): Required<Omit<RowKeys, "ends">> {
  const { count } = table.rows!;
  const { traits } = table;
  const keys = traits.newArray(count);
  const isStray = new Uint8Array(count).fill(WITHOUT_ENTRY);
  for (const hit of table.all()) {
    const row = Number(table.valueAt(hit));
    if (isStray[row] === WITHOUT_ENTRY) {
      keys[row] = table.keyOf(hit);
      isStray[row] = 0;
    } else if (row < count && !areEqual(traits, keys[row], table.keyOf(hit))) {
      isStray[row] = UNDER_OTHER_KEYS;
    }
  }
  return { keys, isStray };
}

/** From now on the table's rows can be read by number alone, whatever becomes of its entries. */
export function pinRows(table: StoredTable): void {
  const { rows, traits } = table;
  if (!rows?.needsKeys) return;
  const keys = traits.newArray(rows.count);
  const ends = table.covers ? new Array<Key>(rows.count) : undefined;
  for (const hit of table.all()) {
    const row = Number(table.valueAt(hit));
    keys[row] = table.keyOf(hit);
    if (ends) ends[row] = table.endOf(hit);
  }
  rows.pinned = { keys, ends };
}

/** The table's rows, in a form that its entries of today are enough to read. */
export function rowsToSave(table: StoredTable): Rows | undefined {
  const { rows } = table;
  if (!rows?.pinned) return rows;
  const { keys, isStray } = rowKeysOf(table);
  const { keys: ownKeys, ends } = rows.pinned;
  let strays = 0;
  for (let row = 0; row < rows.count; row++) {
    // Ends are pinned when a range table is loaded as a map, and a map has none to print.
    const isLost = ends !== undefined || isStray[row] !== 0 ||
      !areEqual(table.traits, keys[row], ownKeys[row]);
    isStray[row] = Number(isLost && rows.has(row));
    strays += isStray[row];
  }
  return strays > 0 ? rows.spelledOut(isStray) : rows;
}
