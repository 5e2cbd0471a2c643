// What a table says about itself, in a file or a snapshot, beside its trees and its arrays.

import { ordinalOf } from "../../keys/ordinals.ts";
import type { KeyType, NumberType } from "../../keys/types.ts";
import type { IndexStats } from "../../tree/inspect/stats.ts";
import type { Recipe } from "../../tree/settings.ts";
import type { NumberingState } from "../groups/numbering.ts";
import type { RangeState } from "../ranges/range_table.ts";
import type { RowsState } from "../rows/rows.ts";
import type { Origin } from "../table/origin.ts";
import type { StoredTable } from "../table/stored_table.ts";
import type { WideState } from "../wide/wide_reads.ts";
import { rowsToSave } from "./row_keys.ts";

export interface Manifest {
  keyType: KeyType;
  valueType: NumberType;
  treeKeyType: NumberType;
  recipe: Recipe;
  /** The ordinal, in decimal, of the largest key that each partition but the last may hold. */
  bounds: string[];
  /** The names of the sections that follow those of the partitions. */
  arrays: string[];
  origin: Origin;
  stats: IndexStats<KeyType>;
  rows?: RowsState;
  /** Present for text and u128. The trees then lead to the buckets that hold the entries. */
  wide?: WideState;
  /** Present for compound keys that the trees hold as numbers. */
  numbering?: NumberingState;
  /** Present for a range table. The trees then hold its pieces. */
  ranges?: RangeState;
}

/** `arrays` are those that the manifest names. They, and the trees, are good until the table changes. */
export function describeTable(
  table: StoredTable,
): { manifest: Manifest; arrays: ArrayBufferView[] } {
  const { stats, keyType, valueType, origin, store: { trees } } = table;
  const extras = table.saved();
  const rows = rowsToSave(table);
  const arrays = Object.entries({ ...extras.arrays, ...rows?.toArrays() })
    .filter(([, array]) => array !== undefined);
  const manifest: Manifest = {
    keyType,
    valueType,
    treeKeyType: trees.keyType,
    recipe: trees.recipe,
    bounds: trees.bounds.map((bound) => String(ordinalOf(bound, trees.keyType))),
    arrays: arrays.map(([name]) => name),
    origin,
    stats: { ...stats, rowBytes: rows?.byteLength ?? 0 },
    rows: rows?.state,
    ...extras.fields,
  };
  return { manifest, arrays: arrays.map(([, array]) => array!) };
}
