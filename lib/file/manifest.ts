// What an index file says about itself, and the order of its sections.

import { messageOf } from "../errors.ts";
import type { RangeState } from "../index/ranges/range_table.ts";
import type { RowsState } from "../index/rows/rows.ts";
import { type Origin, SPELLINGS } from "../index/table/origin.ts";
import { StoredTable } from "../index/table/stored_table.ts";
import type { WideState } from "../index/wide/wide_reads.ts";
import { Compound } from "../keys/compound.ts";
import { ordinalOf } from "../keys/ordinals.ts";
import { bytesOf, checkType, isWide, type KeyType, type NumberType } from "../keys/types.ts";
import type { IndexStats } from "../tree/inspect/stats.ts";
import { type Recipe, resolveRecipe } from "../tree/settings.ts";
import type { Trees } from "../tree/trees.ts";
import { type Container, containerParts } from "./pages.ts";
import { rowsToSave } from "./row_keys.ts";

/** Head, blocks, nodes and occupancy. */
export const SECTIONS_PER_PARTITION = 4;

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
  /** Present for a range table. The trees then hold its pieces. */
  ranges?: RangeState;
}

function sectionsOf({ partitions }: Trees): Uint8Array[] {
  return partitions.flatMap((partition) =>
    partition.sections().map(([start, bytes]) => partition.bytes.subarray(start, start + bytes))
  );
}

/** A release that knows only version 2 would misread any of these. */
function versionFor({ origin, arrays }: Manifest): number {
  const { parts, storedColumns, endExclusive, openEnds, prefixes } = origin;
  return parts || storedColumns || endExclusive || openEnds || prefixes ||
      arrays.includes("rangeOpen")
    ? 3
    : 2;
}

/** The parts of a table's file, in order. They are views of its memory, good until it changes. */
export function fileParts(table: StoredTable): Uint8Array[] {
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
  return containerParts(manifest, [
    ...sectionsOf(trees),
    ...arrays.map(([, array]) => bytesOf(array!)),
  ], versionFor(manifest));
}

/** Refuses a manifest that passed its checksum and still makes no sense. */
export function manifestOf(container: Container): Manifest {
  try {
    const manifest = { ...container.manifest } as unknown as Manifest;
    // In version 1 all keys were the trees' own.
    if (container.version === 1) manifest.treeKeyType = checkType(manifest.keyType, "keyType");
    const { recipe: { settings, costs, lambda, external }, bounds, arrays, stats } = manifest;
    const { keyType } = manifest;
    checkType(manifest.treeKeyType, "treeKeyType");
    checkType(manifest.valueType, "valueType");
    const isSound = (manifest.wide ? isWide(keyType) : keyType === manifest.treeKeyType) &&
      bounds.every((bound) => /^-?\d+$/.test(bound)) &&
      container.sections.length === (bounds.length + 1) * SECTIONS_PER_PARTITION + arrays.length &&
      external === arrays.includes("keys") &&
      (!manifest.origin.parts || (keyType === "text" && new Compound(manifest.origin.parts))) &&
      SPELLINGS.includes(manifest.origin.spelling) &&
      Number.isInteger(stats.entries) && stats.entries >= 0;
    if (!isSound) throw new RangeError("its fields contradict each other");
    return { ...manifest, recipe: resolveRecipe({ ...settings, costs, lambda }, external) };
  } catch (error) {
    return container.damaged(`its manifest is wrong: ${messageOf(error)}`);
  }
}
