import { buildForest, type StoreOptions } from "../build/forest.ts";
import { type Recipe, resolveRecipe } from "../build/settings.ts";
import { verifyForest } from "../inspect/verify.ts";
import * as at from "../kernel/layout.ts";
import { checkStorable, exactKey } from "../keys/ordinals.ts";
import { reorder, sortKeys } from "../keys/sort.ts";
import {
  checkEntries,
  copyInto,
  type NumberArray,
  type NumberType,
  type Scalar,
  typeOfArray,
  TYPES,
} from "../keys/types.ts";
import type { Forest } from "../partition/forest.ts";
import { answerByPartition, type Answers, newAnswers } from "../store/batches.ts";
import type { Span } from "../store/span.ts";
import { type Chunk, Store } from "../store/store.ts";
import { finderFor, type Getter, getterFor } from "./getters.ts";
import { afterRemove, beforeGrowth, beforeSplit } from "./upkeep.ts";
import { drain } from "./windows.ts";

const VALUE_SLOT = at.VALUE_ARGUMENT / at.SLOT_BYTES;

/** Entries in CF array leaves. */
export class MapStore extends Store {
  /** The first value of a key. The index must be in memory as a whole. */
  get: Getter;
  readonly #keyCode: number;
  readonly #valueCode: number;

  constructor(forest: Forest, valueType: NumberType) {
    super(forest, valueType);
    this.#keyCode = TYPES[forest.keyType].code;
    this.#valueCode = TYPES[valueType].code;
    this.get = getterFor(forest, valueType);
    forest.onChange = () => this.get = getterFor(forest, valueType);
  }

  static build(
    unsorted: NumberArray,
    options: StoreOptions,
    recipe: Recipe = resolveRecipe(options, false),
  ): MapStore {
    checkEntries(unsorted, options.values);
    const { keys, order } = sortKeys(unsorted);
    const values = options.values && order ? reorder(options.values, order) : options.values;
    const forest = buildForest(keys, { keys, values, positions: order }, recipe, options);
    const store = new MapStore(forest, values ? typeOfArray(values) : "f64");
    store.origin = {
      ...store.origin,
      valueKind: values ? "number" : "position",
      nextPosition: keys.length,
    };
    return store;
  }

  get size(): number {
    return this.forest.entries;
  }

  findMany(keys: NumberArray, into: Answers = newAnswers(this.valueType, keys.length)): Answers {
    const { forest, valueType } = this;
    answerByPartition(forest, keys, into, (index, keys, from, to, { values, found }) => {
      const partition = forest.partitions[index];
      for (let start = from; start < to; start += at.WINDOW_ENTRIES) {
        const count = Math.min(to - start, at.WINDOW_ENTRIES);
        partition.load(at.KEY_WINDOW, keys, start, start + count, true);
        partition.kernel.findMany(count);
        copyInto(values, partition.unload(at.VALUE_WINDOW, count, valueType), start);
        found.set(partition.bytes.subarray(at.FOUND_FLAGS, at.FOUND_FLAGS + count), start);
      }
    });
    return into;
  }

  read(span: Span, keys: NumberArray, values: NumberArray): number {
    const { forest, keyType, valueType } = this;
    const limit = Math.min(span.limit, keys.length, values.length);
    const target = { keys, values, keyType, valueType, count: 0, limit };
    const first = forest.indexOf(span.low), last = forest.indexOf(span.high);
    for (let i = 0; i <= last - first; i++) {
      drain(forest.partitions[span.reverse ? last - i : first + i], span, target);
    }
    return target.count;
  }

  count({ low, high, limit }: Span): number {
    const { forest } = this;
    let count = 0;
    for (let i = forest.indexOf(low); i <= forest.indexOf(high) && count < limit; i++) {
      count += forest.partitions[i].countRange(this.#keyCode, low, high, limit - count);
    }
    return count;
  }

  /** Upkeep comes before the entry goes in, so running out of memory leaves the entries as they were. */
  insert(key: Scalar, value: Scalar): void {
    key = checkStorable(key, this.keyType, "key");
    value = checkStorable(value, this.valueType, "value");
    this.version++;
    for (let maySplit = 0;;) {
      const index = this.forest.indexOf(key), partition = this.forest.partitions[index];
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
    const partition = this.forest.partitions[this.forest.indexOf(key)];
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
    verifyForest(this.forest);
  }

  #remove(key: Scalar, keep: 0 | 1): number {
    const index = this.forest.indexOf(key), partition = this.forest.partitions[index];
    partition.setKey(this.#keyCode, key);
    const removed = partition.kernel.remove(this.#keyCode, keep);
    if (removed > 0) {
      this.version++;
      afterRemove(this, index, key, partition.word(at.RESULT) !== 0);
    }
    return removed;
  }
}
