// Between a table and an index file: the order of its sections, and the checks of its manifest.

import { messageOf } from "../errors.ts";
import { describeTable, type Manifest } from "../index/saved/manifest.ts";
import { SPELLINGS } from "../index/table/origin.ts";
import type { StoredTable } from "../index/table/stored_table.ts";
import { Compound } from "../keys/compound.ts";
import { bytesOf, checkType, isWide } from "../keys/types.ts";
import { resolveRecipe } from "../tree/settings.ts";
import type { Trees } from "../tree/trees.ts";
import { type Container, containerParts } from "./pages.ts";

/** Head, blocks, nodes and occupancy. */
export const SECTIONS_PER_PARTITION = 4;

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

/**
 * The parts of a table's file, in order. They are views of its memory, good until it changes. Those of
 * rows that it has left in another file are good until the next.
 */
export function fileParts(table: StoredTable): Iterable<Uint8Array> {
  const { manifest, arrays } = describeTable(table);
  const trees = sectionsOf(table.store.trees);
  const heads = manifest.arrays.map((name) => table.rows?.heads[name]?.toCopy());
  return containerParts(
    manifest,
    [...trees, ...arrays.map(bytesOf)],
    versionFor(manifest),
    [...trees.map(() => undefined), ...heads],
  );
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
    const storeKeyType = manifest.numbering && manifest.origin.parts ? "i64" : keyType;
    const isSound =
      (manifest.wide ? isWide(storeKeyType) : storeKeyType === manifest.treeKeyType) &&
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
