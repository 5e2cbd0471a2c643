// From keys of any type to the store that holds them.

import type { StoreOptions } from "../../construction/build_trees.ts";
import type { Workload } from "../../construction/training.ts";
import { InputError } from "../../errors.ts";
import { keyTypeFor, TRAITS } from "../../keys/traits.ts";
import { isNumberArray, type KeyArray, type KeyType } from "../../keys/types.ts";
import type { Recipe } from "../../tree/settings.ts";
import { ExternalStore } from "../external/external_store.ts";
import { MapStore } from "../map/map_store.ts";
import type { AnyStore } from "../store/store.ts";
import { WideStore } from "../wide/wide_store.ts";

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
  const stored = TRAITS[keyType].arrayOf(keys, "keys");
  if (!isNumberArray(stored)) return WideStore.build(stored, { ...options, keyType }, recipe);
  return MapStore.build(stored, options as StoreOptions, recipe);
}

/** In the external form if the recipe says so, which only keys of up to 64 bits can have. */
export function buildAnyForm(keys: KeyArray, options: AnyStoreOptions, recipe: Recipe): AnyStore {
  if (!recipe.external) return buildStore(keys, options, recipe);
  if (isNumberArray(keys)) return ExternalStore.sortAndBuild(keys, options as StoreOptions, recipe);
  throw new InputError(
    `the external form cannot hold keys of type ${options.keyType}.\nLeave --external out.`,
  );
}
