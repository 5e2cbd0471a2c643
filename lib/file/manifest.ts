// What an index file says about itself, and the order of its sections.

import { messageOf } from "../errors.ts";
import type { NamedArrays } from "../index/arrays/paged.ts";
import { ExternalStore } from "../index/external/external_store.ts";
import { type RangeState, RangeStore } from "../index/ranges/range_store.ts";
import { type Origin, SPELLINGS } from "../index/store/origin.ts";
import type { RowsState } from "../index/store/rows.ts";
import type { AnyStore } from "../index/store/store.ts";
import { WIDE_SECTIONS, type WideState, WideStore } from "../index/wide/wide_store.ts";
import { ordinalOf } from "../keys/ordinals.ts";
import { bytesOf, checkType, isWide, type KeyType, type NumberType } from "../keys/types.ts";
import type { IndexStats } from "../tree/inspect/stats.ts";
import { type Recipe, resolveRecipe } from "../tree/settings.ts";
import type { Trees } from "../tree/trees.ts";
import { type Container, containerParts } from "./pages.ts";
import { rowsToSave } from "./row_keys.ts";

/** Head, blocks, nodes and occupancy. */
export const SECTIONS_PER_PARTITION = 4;
export const WIDE_ARRAYS: string[] = Array.from({ length: WIDE_SECTIONS }, (_, i) => `wide${i}`);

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

/** What a store saves beside its trees and its rows. */
interface Extras {
  fields: Partial<Manifest>;
  arrays: NamedArrays;
}

function extrasOf(store: AnyStore): Extras {
  if (store instanceof RangeStore) {
    const { fields, arrays } = extrasOf(store.pieces);
    return {
      fields: { ...fields, ranges: store.state },
      arrays: { ...arrays, ...store.list.toArrays() },
    };
  }
  if (store instanceof WideStore) {
    const { state, sections } = store.pack();
    const arrays = Object.fromEntries(WIDE_ARRAYS.map((name, i) => [name, sections[i]]));
    return { fields: { wide: state }, arrays };
  }
  if (store instanceof ExternalStore) {
    const keys = store.keys.subarray(0, store.size);
    return { fields: {}, arrays: { keys, values: store.values } };
  }
  return { fields: {}, arrays: {} };
}

function sectionsOf({ partitions }: Trees): Uint8Array[] {
  return partitions.flatMap((partition) =>
    partition.sections().map(([start, bytes]) => partition.bytes.subarray(start, start + bytes))
  );
}

/** The parts of a store's file, in order. They are views of its memory, good until it changes. */
export function fileParts(store: AnyStore): Uint8Array[] {
  const { stats, trees, keyType, valueType, origin } = store;
  const extras = extrasOf(store);
  const rows = rowsToSave(store);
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
  ]);
}

/** Refuses a manifest that passed its checksum and still makes no sense. */
export function manifestOf(container: Container): Manifest {
  try {
    const manifest = { ...container.manifest } as unknown as Manifest;
    // In version 1 all keys were the trees' own.
    if (container.version === 1) manifest.treeKeyType = manifest.keyType as NumberType;
    const { recipe: { settings, costs, lambda, external }, bounds, arrays, stats } = manifest;
    const { keyType } = manifest;
    checkType(manifest.treeKeyType, "treeKeyType");
    checkType(manifest.valueType, "valueType");
    const isSound = (manifest.wide ? isWide(keyType) : keyType === manifest.treeKeyType) &&
      bounds.every((bound) => /^-?\d+$/.test(bound)) &&
      container.sections.length === (bounds.length + 1) * SECTIONS_PER_PARTITION + arrays.length &&
      external === arrays.includes("keys") &&
      SPELLINGS.includes(manifest.origin.spelling) &&
      Number.isInteger(stats.entries) && stats.entries >= 0;
    if (!isSound) throw new RangeError("its fields contradict each other");
    return { ...manifest, recipe: resolveRecipe({ ...settings, costs, lambda }, external) };
  } catch (error) {
    return container.damaged(`its manifest is wrong: ${messageOf(error)}`);
  }
}
