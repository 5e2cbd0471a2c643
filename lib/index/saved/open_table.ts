// From a manifest and its sections, in a file or a snapshot, to a table over them.

import type { SavedArrays } from "../../arrays/section.ts";
import { ExternalStore } from "../external/external_store.ts";
import { NumberedTable } from "../groups/numbered_table.ts";
import { Numbering } from "../groups/numbering.ts";
import { MapStore } from "../map/map_store.ts";
import { RangeList } from "../ranges/range_list.ts";
import { RangeTable } from "../ranges/range_table.ts";
import { Reach } from "../ranges/reach.ts";
import { Rows } from "../rows/rows.ts";
import type { AnyStore } from "../store/store.ts";
import { PointTable } from "../table/point_table.ts";
import { StoredTable } from "../table/stored_table.ts";
import { WideStore } from "../wide/wide_store.ts";
import { Compound } from "../../keys/compound.ts";
import { keyOf } from "../../keys/ordinals.ts";
import type { NumberType } from "../../keys/types.ts";
import type { Partition, Shape } from "../../tree/partition.ts";
import { Trees } from "../../tree/trees.ts";
import type { Manifest } from "./manifest.ts";

export interface SavedParts extends SavedArrays {
  partition(index: number, shape: Shape): Partition;
}

function openTrees({ treeKeyType, recipe, bounds }: Manifest, sections: SavedParts): Trees {
  const length = bounds.length + 1;
  return new Trees(treeKeyType, recipe, {
    partitions: Array.from({ length }, (_, i) => sections.partition(i, recipe.settings)),
    bounds: bounds.map((bound) => keyOf(BigInt(bound), treeKeyType)),
  });
}

function openStore(manifest: Manifest, valueType: NumberType, sections: SavedParts): AnyStore {
  const trees = openTrees(manifest, sections);
  const { keyType, wide, recipe } = manifest;
  if (recipe.external) return ExternalStore.open(trees, valueType, sections);
  return wide
    ? WideStore.open(trees, { keyType, valueType }, wide, sections)
    : new MapStore(trees, valueType);
}

function tableOf(manifest: Manifest, sections: SavedParts): StoredTable {
  const { keyType, valueType, origin, ranges, numbering } = manifest;
  const store = openStore(manifest, ranges ? "u32" : valueType, sections);
  const provenance = { origin, rows: manifest.rows && Rows.open(manifest.rows, sections) };
  if (ranges) {
    const list = RangeList.open(new Reach(keyType, origin), valueType, sections);
    return new RangeTable(list, store, ranges, provenance);
  }
  if (!numbering || !origin.parts) return new PointTable(store, provenance);
  const compound = new Compound(origin.parts);
  return new NumberedTable(store, Numbering.open(compound, numbering, sections), provenance);
}

/** Throws a RangeError for parts that contradict each other. */
export function openSavedTable(manifest: Manifest, sections: SavedParts): StoredTable {
  const table = tableOf(manifest, sections);
  const { stats } = manifest;
  if (table.size !== stats.entries) {
    throw new RangeError("its parts disagree on the number of entries");
  }
  table.stats = stats;
  return table;
}
