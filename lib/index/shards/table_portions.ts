// From a table of single keys to portions, and back.

import { DamagedIndexError, describe } from "../../errors.ts";
import { headOf, type KeySlots } from "../../keys/arrays.ts";
import { Compound } from "../../keys/compound.ts";
import { TRAITS } from "../../keys/traits.ts";
import { type Key, type KeyType, newArray } from "../../keys/types.ts";
import type { Recipe } from "../../tree/settings.ts";
import { type AnyStoreOptions, buildAnyForm } from "../build/build_store.ts";
import { storable } from "../groups/grouped_entries.ts";
import { buildInGroups } from "../groups/numbered_table.ts";
import { Rows } from "../rows/rows.ts";
import type { Origin } from "../table/origin.ts";
import { PointTable } from "../table/point_table.ts";
import type { Hit, ReadableTable } from "../table/readable_table.ts";
import type { StoredTable } from "../table/stored_table.ts";
import type { Portion } from "./portion.ts";

const MOST_ENTRIES = 1024;
/** Long keys and rows come in shorter portions. */
const MOST_BYTES = 2 ** 17;

class PortionMaker {
  count = 0;
  #keyBytes = 0;
  readonly #portion: Portion;
  readonly #rows?: Rows;

  constructor(readonly table: ReadableTable) {
    const { compound, keyType, valueType, hasRows } = table;
    this.#portion = {
      keys: TRAITS[compound?.lastType ?? keyType].newArray(MOST_ENTRIES),
      ...compound && { groups: [], places: newArray("u32", MOST_ENTRIES) },
      values: hasRows ? undefined : newArray(valueType, MOST_ENTRIES),
    };
    if (hasRows) this.#rows = new Rows();
  }

  get isFull(): boolean {
    return this.count === MOST_ENTRIES ||
      this.#keyBytes + (this.#rows?.textBytes ?? 0) > MOST_BYTES;
  }

  add(hit: Hit, key: Key): void {
    const { table, table: { compound } } = this;
    const { keys, groups, places, values } = this.#portion;
    const i = this.count++;
    (keys as KeySlots)[i] = table.lastOf(hit);
    if (typeof key === "string") this.#keyBytes += key.length;
    if (groups) {
      const isNew = i === 0 || !(key as string).startsWith(groups.at(-1)!);
      if (isNew) groups.push(compound!.groupOf(key as string));
      places![i] = groups.length - 1;
    }
    if (values) values[i] = table.valueAt(hit);
    else if (!this.#rows!.addFrom(table.rowsOf(hit)!, Number(table.valueAt(hit)), key)) {
      throw new DamagedIndexError(`no row is stored for the key ${describe(table.lastOf(hit))}`);
    }
  }

  finish(): Portion {
    const { count } = this;
    const { keys, groups, places, values } = this.#portion;
    return {
      keys: headOf(keys, count),
      groups,
      places: places?.subarray(0, count),
      values: values?.subarray(0, count),
      ...this.#rows?.unpacked,
    };
  }
}

export function emptyPortion(table: ReadableTable): Portion {
  return new PortionMaker(table).finish();
}

/** The entries whose keys pass a test, in order. No portion is empty. */
export function* portionsOf(
  table: ReadableTable,
  isKept?: (key: Key) => boolean,
): Generator<Portion> {
  let maker = new PortionMaker(table);
  for (const hit of table.all()) {
    const key = table.keyOf(hit);
    if (isKept && !isKept(key)) continue;
    maker.add(hit, key);
    if (!maker.isFull) continue;
    yield maker.finish();
    maker = new PortionMaker(table);
  }
  if (maker.count > 0) yield maker.finish();
}

/** It packs the portion's rows in place. */
export function tableOf(
  { keys, groups, places, values, text, ends }: Portion,
  { keyType, origin }: { keyType: KeyType; origin: Origin },
  recipe: Recipe,
  options: AnyStoreOptions = {},
): StoredTable {
  const rows = text && Rows.of({ text, ends: ends! });
  rows?.pack({ keys, keyType: origin.parts?.at(-1) ?? keyType }, origin);
  if (!groups) {
    const store = buildAnyForm(keys, { ...options, keyType, values }, recipe);
    return new PointTable(store, { origin, rows });
  }
  const grouped = { groups, places: places!, lasts: keys, values };
  return buildInGroups(
    storable(grouped, new Compound(origin.parts)),
    { origin, rows },
    options,
    recipe,
  );
}
