// From a file of the present format to a store that reads its pages as it needs them.

import { ExternalStore } from "../index/external/external_store.ts";
import { MapStore } from "../index/map/map_store.ts";
import { RangeList } from "../index/ranges/range_list.ts";
import { RangeStore } from "../index/ranges/range_store.ts";
import { Rows } from "../index/store/rows.ts";
import type { AnyStore } from "../index/store/store.ts";
import { type SavedWide, WideStore } from "../index/wide/wide_store.ts";
import { keyOf } from "../keys/ordinals.ts";
import { isWide, type NumberType, TYPES } from "../keys/types.ts";
import { Trees } from "../tree/trees.ts";
import { type Manifest, WIDE_ARRAYS } from "./manifest.ts";
import type { Sections } from "./sections.ts";

function openTrees({ treeKeyType, recipe, bounds }: Manifest, sections: Sections): Trees {
  const length = bounds.length + 1;
  const trees = new Trees(treeKeyType, recipe, {
    partitions: Array.from({ length }, (_, i) => sections.partition(i, recipe.settings)),
    bounds: bounds.map((bound) => keyOf(BigInt(bound), treeKeyType)),
  });
  sections.whenLoaded(() => trees.onChange?.());
  return trees;
}

function openExternal(trees: Trees, valueType: NumberType, sections: Sections): ExternalStore {
  const keys = sections.bind("keys", TYPES[trees.keyType].Array, trees.entries);
  const values = sections.has("values")
    ? sections.bind("values", TYPES[valueType].Array, trees.entries)
    : undefined;
  const store = new ExternalStore(trees, keys.array, values?.array);
  store.need = { keys: keys.need, values: values?.need };
  sections.whenLoaded(() => store.need = undefined);
  return store;
}

function openWide(saved: Omit<SavedWide, "sections">, sections: Sections): WideStore {
  const arrays = WIDE_ARRAYS.map((name) => sections.bind(name, Uint8Array));
  const store = WideStore.open({ ...saved, sections: arrays.map(({ array }) => array) });
  store.setPagers(arrays.map(({ need }) => need));
  sections.whenLoaded(() => store.setPagers(undefined));
  return store;
}

/** The store that the trees belong to. */
function openEntries(manifest: Manifest, valueType: NumberType, sections: Sections): AnyStore {
  const trees = openTrees(manifest, sections);
  if (manifest.recipe.external) return openExternal(trees, valueType, sections);
  const { keyType, wide } = manifest;
  if (isWide(keyType)) return openWide({ trees, keyType, valueType, state: wide! }, sections);
  return new MapStore(trees, valueType);
}

function openRanges(manifest: Manifest, sections: Sections): RangeStore {
  const { keyType, valueType, ranges } = manifest;
  const pieces = openEntries(manifest, "u32", sections);
  const list = RangeList.open(keyType, valueType, sections);
  return new RangeStore(list, pieces, ranges!, valueType);
}

/** Throws a RangeError for parts that contradict each other. */
export function openStore(manifest: Manifest, sections: Sections): AnyStore {
  const store = manifest.ranges
    ? openRanges(manifest, sections)
    : openEntries(manifest, manifest.valueType, sections);
  if (store.size !== manifest.stats.entries) {
    throw new RangeError("its parts disagree on the number of entries");
  }
  store.origin = manifest.origin;
  store.rows = manifest.rows && Rows.open(manifest.rows, sections);
  store.stats = manifest.stats;
  return store;
}
