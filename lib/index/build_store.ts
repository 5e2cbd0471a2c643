// From keys of any type to the store that holds them.

import type { StoreOptions } from "../construction/build_trees.ts";
import type { Workload } from "../construction/training.ts";
import { keysAs, keyTypeFor } from "../keys/arrays.ts";
import {
  type ArrayOf,
  isWide,
  type KeyArray,
  type KeyType,
  type NumberArray,
  type WideType,
} from "../keys/types.ts";
import type { Recipe } from "../tree/settings.ts";
import { MapStore } from "./map/map_store.ts";
import type { WideOptions } from "./wide/build.ts";
import { WideStore } from "./wide/wide_store.ts";

export interface AnyStoreOptions extends Omit<StoreOptions, "workload"> {
  /** By default the array's own: text for strings, and f64 for a plain array of numbers. */
  keyType?: KeyType;
  workload?: Omit<Workload, "reads" | "inserts"> & { reads?: KeyArray; inserts?: KeyArray };
}

/** A store that can change in place. */
export function buildStore(
  keys: KeyArray,
  options: AnyStoreOptions,
  recipe?: Recipe,
): MapStore | WideStore {
  const keyType = keyTypeFor(keys, options.keyType, "keys");
  const stored = keysAs(keys, keyType, "keys");
  if (!isWide(keyType)) {
    return MapStore.build(stored as NumberArray, options as StoreOptions, recipe);
  }
  return WideStore.build(
    stored as ArrayOf<WideType>,
    { ...options, keyType } as WideOptions,
    recipe,
  );
}
