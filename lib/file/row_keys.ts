// A packed row leaves its key to its entry. A program asks for a row by number alone, and may give
// that number to any key, so a map that it loads has each row's own key pinned to the row.

import { RangeStore } from "../index/ranges/range_store.ts";
import type { RowKeys } from "../index/rows/pack_records.ts";
import type { Rows } from "../index/store/rows.ts";
import type { AnyStore } from "../index/store/store.ts";
import { type Key, newKeys } from "../keys/types.ts";

const WITHOUT_ENTRY = 1;
const UNDER_OTHER_KEYS = 2;

/** The key of each row's entry. A row is stray if it has no entry, or entries of several keys. */
export function rowKeysOf(store: AnyStore): Required<Omit<RowKeys, "ends">> {
  const { count } = store.rows!;
  const entries = store.readAll();
  const keys = newKeys(store.keyType, count) as Key[];
  const isStray = new Uint8Array(count).fill(WITHOUT_ENTRY);
  for (let i = 0; i < entries.keys.length; i++) {
    const row = Number(entries.values[i]);
    if (isStray[row] === WITHOUT_ENTRY) {
      keys[row] = entries.keys[i];
      isStray[row] = 0;
    } else if (keys[row] !== entries.keys[i]) {
      isStray[row] = UNDER_OTHER_KEYS;
    }
  }
  return { keys, isStray };
}

/** From now on the store's rows can be read by number alone, whatever becomes of its entries. */
export function pinRows(store: AnyStore): void {
  const { rows, keyType } = store;
  if (!rows?.needsKeys) return;
  const keys = newKeys(keyType, rows.count) as Key[];
  store.forEach((row, key) => keys[Number(row)] = key, undefined);
  rows.pinned = { keys };
  if (!(store instanceof RangeStore)) return;
  const ends = rows.pinned.ends = newKeys(keyType, rows.count) as Key[];
  for (let range = 0; range < store.size; range++) {
    ends[Number(store.valueAt(range))] = store.endOf(range);
  }
}

/** The store's rows, in a form that its entries of today are enough to read. */
export function rowsToSave(store: AnyStore): Rows | undefined {
  const { rows } = store;
  if (!rows?.pinned) return rows;
  const { keys, isStray } = rowKeysOf(store);
  const { keys: ownKeys, ends } = rows.pinned;
  let strays = 0;
  for (let row = 0; row < rows.count; row++) {
    // Ends are pinned when a range table is loaded as a map, and a map has none to print.
    const isLost = ends !== undefined || isStray[row] !== 0 || keys[row] !== ownKeys[row];
    isStray[row] = Number(isLost && rows.has(row));
    strays += isStray[row];
  }
  return strays > 0 ? rows.spelledOut(isStray) : rows;
}
