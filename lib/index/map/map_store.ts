import { buildTrees, type StoreOptions } from "../../construction/build_trees.ts";
import { type Recipe, resolveRecipe } from "../../tree/settings.ts";
import { verifyTrees } from "../../tree/inspect/verify.ts";
import * as at from "../../kernel/layout.ts";
import { checkStorable, exactKey } from "../../keys/ordinals.ts";
import { reorder, sortKeys } from "../../keys/sort.ts";
import {
  checkEntries,
  type NumberArray,
  type NumberType,
  type Scalar,
  typeOfArray,
  TYPES,
} from "../../keys/types.ts";
import type { Trees } from "../../tree/trees.ts";
import type { Span } from "../../keys/span.ts";
import type { Chunk, Store } from "../store/store.ts";
import { finderFor } from "./getters.ts";
import { afterRemove, beforeGrowth, beforeSplit } from "./upkeep.ts";
import { MapReads } from "./map_reads.ts";

const VALUE_SLOT = at.VALUE_ARGUMENT / at.SLOT_BYTES;

/** Entries in CF array leaves. */
export class MapStore extends MapReads {
  readonly #keyCode: number;
  readonly #valueCode: number;

  constructor(trees: Trees, valueType: NumberType) {
    super(trees, valueType);
    this.#keyCode = TYPES[trees.keyType].code;
    this.#valueCode = TYPES[valueType].code;
  }

  static build(
    unsorted: NumberArray,
    options: StoreOptions,
    recipe: Recipe = resolveRecipe(options, false),
  ): MapStore {
    checkEntries(unsorted, options.values);
    const { keys, order } = sortKeys(unsorted);
    const values = options.values && order ? reorder(options.values, order) : options.values;
    const trees = buildTrees(keys, { keys, values, positions: order }, recipe, options);
    const store = new MapStore(trees, values ? typeOfArray(values) : "f64");
    store.origin = {
      ...store.origin,
      valueKind: values ? "number" : "position",
      nextPosition: keys.length,
    };
    return store;
  }

  count({ low, high, limit }: Span): number {
    const { trees } = this;
    let count = 0;
    for (let i = trees.indexOf(low); i <= trees.indexOf(high) && count < limit; i++) {
      count += trees.partitions[i].countRange(this.#keyCode, low, high, limit - count);
    }
    return count;
  }

  /** Upkeep comes before the entry goes in, so running out of memory leaves the entries as they were. */
  insert(key: Scalar, value: Scalar): void {
    key = checkStorable(key, this.keyType, "key");
    value = checkStorable(value, this.valueType, "value");
    this.version++;
    for (let maySplit = 0;;) {
      const index = this.trees.indexOf(key);
      const partition = this.trees.partitions[index];
      partition.setKey(this.#keyCode, key);
      partition.setNumberAt(VALUE_SLOT, this.#valueCode, value);
      const outcome = partition.kernel.insert(this.#keyCode, maySplit);
      if (outcome === at.INSERTED) return;
      if (outcome === at.NEEDS_SPLIT) {
        beforeSplit(this, index, key);
        maySplit = 1;
      } else {
        beforeGrowth(this, index, key);
      }
    }
  }

  set(key: Scalar, value: Scalar): void {
    key = checkStorable(key, this.keyType, "key");
    value = checkStorable(value, this.valueType, "value");
    const partition = this.trees.partitions[this.trees.indexOf(key)];
    const slot = finderFor(partition, this.keyType)(key as never);
    if (slot < 0) return this.insert(key, value);
    this.version++;
    partition.setNumberAt(slot, this.#valueCode, value);
    this.#remove(key, 1);
  }

  /** Returns how many entries the key had. */
  delete(query: Scalar): number {
    const key = exactKey(query, this.keyType);
    return key === undefined ? 0 : this.#remove(key, 0);
  }

  withEntries({ keys, values }: Chunk, onProgress?: (done: number) => void): Store {
    for (let i = 0; i < keys.length; i++) {
      this.insert(keys[i], values[i]);
      if (i % at.WINDOW_ENTRIES === 0) onProgress?.(i / keys.length);
    }
    return this;
  }

  withoutKeys(keys: Scalar[]): Store {
    for (const key of keys) this.delete(key);
    return this;
  }

  verify(): void {
    verifyTrees(this.trees);
  }

  #remove(key: Scalar, keep: 0 | 1): number {
    const index = this.trees.indexOf(key);
    const partition = this.trees.partitions[index];
    partition.setKey(this.#keyCode, key);
    const removed = partition.kernel.remove(this.#keyCode, keep);
    if (removed > 0) {
      this.version++;
      afterRemove(this, index, key, partition.word(at.RESULT) !== 0);
    }
    return removed;
  }
}
