import { DamagedIndexError } from "../../errors.ts";
import { spanOf } from "../../keys/span.ts";
import type { AnyStore } from "./store.ts";

/** Throws a DamagedIndexError if a store has rows, and a value is not the number of one. */
export function verifyRows(store: AnyStore): void {
  const { rows } = store;
  if (!rows) return;
  for (const [key, value] of store.iterate(spanOf({}, store.keyType), "entries")) {
    if (rows.has(Number(value))) continue;
    throw new DamagedIndexError(`the key ${key} has the value ${value}, but no such row is stored`);
  }
}
