// What an index file says about itself, and the order of its sections.

import { type Recipe, resolveRecipe } from "../tree/settings.ts";
import { ExternalStore } from "../index/external/external_store.ts";
import type { IndexStats } from "../tree/inspect/stats.ts";
import { ordinalOf } from "../keys/ordinals.ts";
import { bytesOf, checkType, type NumberType } from "../keys/types.ts";
import { type Origin, SPELLINGS } from "../index/store/origin.ts";
import type { Store } from "../index/store/store.ts";
import { containerParts } from "./pages.ts";

/** Head, blocks, nodes and occupancy. */
export const SECTIONS_PER_PARTITION = 4;
export type ArrayName = "keys" | "values" | "rowText" | "rowEnds";

export interface Manifest {
  keyType: NumberType;
  valueType: NumberType;
  recipe: Recipe;
  /** The ordinal, in decimal, of the largest key that each partition but the last may hold. */
  bounds: string[];
  /** The sections that follow those of the partitions. */
  arrays: ArrayName[];
  origin: Origin;
  stats: IndexStats;
}

/** The parts of a store's file, in order. They are views of its memory, good until it changes. */
export function fileParts(store: Store): Uint8Array[] {
  const { stats, trees, keyType, valueType, origin, rows } = store;
  const external = store instanceof ExternalStore ? store : undefined;
  const arrays = Object.entries({
    keys: external?.keys.subarray(0, store.size),
    values: external?.values,
    rowText: rows?.text,
    rowEnds: rows?.ends,
  }).filter(([, array]) => array) as [ArrayName, ArrayBufferView][];
  const manifest: Manifest = {
    keyType,
    valueType,
    recipe: trees.recipe,
    bounds: trees.bounds.map((bound) => String(ordinalOf(bound, keyType))),
    arrays: arrays.map(([name]) => name),
    origin,
    stats,
  };
  const sections = trees.partitions.flatMap((partition) =>
    partition.sections().map(([address, bytes]) =>
      partition.bytes.subarray(address, address + bytes)
    )
  );
  return containerParts(manifest, [...sections, ...arrays.map(([, array]) => bytesOf(array))]);
}

/** Throws some error if a manifest that passed its checksum still makes no sense. */
export function checkManifest(fields: Record<string, unknown>, sections: number): Manifest {
  const manifest = fields as unknown as Manifest;
  const { recipe: { settings, costs, lambda, external }, bounds, arrays, origin, stats } = manifest;
  checkType(manifest.keyType, "keyType");
  checkType(manifest.valueType, "valueType");
  const isSound = bounds.every((bound) => /^-?\d+$/.test(bound)) &&
    sections === (bounds.length + 1) * SECTIONS_PER_PARTITION + arrays.length &&
    external === arrays.includes("keys") &&
    arrays.includes("rowText") === arrays.includes("rowEnds") &&
    SPELLINGS.includes(origin.spelling) &&
    Number.isInteger(stats.entries);
  if (!isSound) throw new RangeError("its fields contradict each other");
  return { ...manifest, recipe: resolveRecipe({ ...settings, costs, lambda }, external) };
}
