import { buildForest } from "../build/forest.ts";
import type { Workload } from "../build/demand.ts";
import { type BuildOptions, type Recipe, resolveRecipe } from "../build/settings.ts";
import { verifyForest } from "../inspect/verify.ts";
import * as at from "../kernel/layout.ts";
import { checkStorable, exactKey, keyOf } from "../keys/ordinals.ts";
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
import type { Partition } from "../partition/partition.ts";
import { answerByPartition } from "../store/batches.ts";
import type { Span } from "../store/span.ts";
import { Store } from "../store/store.ts";
import { afterRemove, beforeGrowth, beforeSplit } from "./upkeep.ts";
import { drain } from "./windows.ts";

const KEY_SLOT = at.KEY_ARGUMENT / at.SLOT_BYTES;
const VALUE_SLOT = at.VALUE_ARGUMENT / at.SLOT_BYTES;

export interface MapOptions extends BuildOptions {
  values?: NumberArray;
  workload?: Workload;
}

/** Entries in CF array leaves. */
export class MapStore extends Store {
  readonly #keyCode: number;
  readonly #valueCode: number;

  constructor(forest: Forest, valueType: NumberType) {
    super(forest, valueType);
    this.#keyCode = TYPES[forest.keyType].code;
    this.#valueCode = TYPES[valueType].code;
  }

  static build(
    unsorted: NumberArray,
    options: MapOptions,
    recipe: Recipe = resolveRecipe(options, false),
  ): MapStore {
    checkEntries(unsorted, options.values);
    const { keys, order } = sortKeys(unsorted);
    const values = options.values && order ? reorder(options.values, order) : options.values;
    const forest = buildForest(keys, { keys, values, positions: order }, recipe, options);
    return new MapStore(forest, values ? typeOfArray(values) : "f64");
  }

  get size(): number {
    return this.forest.entries;
  }

  /** The index must be in memory as a whole. */
  get(key: Scalar): Scalar | undefined {
    const { partitions } = this.forest;
    const partition = partitions[partitions.length === 1 ? 0 : this.forest.indexOf(key)];
    const slot = this.#find(partition, key);
    return slot < 0 ? undefined : partition.numberAt(slot, this.#valueCode);
  }

  findMany(keys: NumberArray): { values: NumberArray; found: Uint8Array } {
    const { forest, valueType } = this;
    return answerByPartition(forest, keys, valueType, (index, keys, from, to, values, found) => {
      const partition = forest.partitions[index];
      for (let start = from; start < to; start += at.WINDOW_ENTRIES) {
        const count = Math.min(to - start, at.WINDOW_ENTRIES);
        partition.load(at.KEY_WINDOW, keys, start, start + count, true);
        partition.kernel.findMany(count);
        copyInto(values, partition.unload(at.VALUE_WINDOW, count, valueType, false), start);
        found.set(partition.bytes.subarray(at.FOUND_FLAGS, at.FOUND_FLAGS + count), start);
      }
    });
  }

  read(span: Span, keys: NumberArray, values: NumberArray): number {
    const limit = Math.min(span.limit, keys.length, values.length);
    if (span.low > span.high) return 0;
    const first = this.#indexAt(span.low), last = this.#indexAt(span.high);
    const target = { keys, values, keyType: this.keyType, valueType: this.valueType };
    let count = 0;
    for (let i = 0; i <= last - first && count < limit; i++) {
      const partition = this.forest.partitions[span.reverse ? last - i : first + i];
      count = drain(partition, span, target, count, limit);
    }
    return count;
  }

  count({ low, high }: Span): number {
    if (low > high) return 0;
    const partitions = this.forest.partitions.slice(this.#indexAt(low), this.#indexAt(high) + 1);
    return partitions.reduce((sum, { kernel }) => sum + kernel.countRange(low, high), 0);
  }

  /** Upkeep comes before the entry goes in, so running out of memory leaves the entries as they were. */
  insert(key: Scalar, value: Scalar): void {
    key = checkStorable(key, this.keyType, "key");
    value = checkStorable(value, this.valueType, "value");
    this.version++;
    for (let maySplit = 0;;) {
      const index = this.forest.indexOf(key), partition = this.forest.partitions[index];
      partition.setNumberAt(KEY_SLOT, this.#keyCode, key);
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
    const slot = this.#find(partition, key);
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

  verify(): void {
    verifyForest(this.forest);
  }

  /** The slot of the first value, or -1. The usual kind of argument goes straight to the kernel. */
  #find({ kernel }: Partition, key: Scalar): number {
    const code = this.#keyCode;
    if (typeof key === "number") {
      if (code === at.F64) return kernel.findF64(key);
      if (code === at.U32) return kernel.findU32(key);
    } else if (typeof key === "bigint") {
      if (code === at.U64 && BigInt.asUintN(64, key) === key) return kernel.findU64(key);
      if (code === at.I64 && BigInt.asIntN(64, key) === key) return kernel.find(key);
    }
    return this.#findConverted(key);
  }

  #findConverted(query: Scalar): number {
    const key = exactKey(query, this.keyType);
    return key === undefined
      ? -1
      : this.#find(this.forest.partitions[this.forest.indexOf(key)], key);
  }

  #remove(key: Scalar, keep: 0 | 1): number {
    const index = this.forest.indexOf(key), partition = this.forest.partitions[index];
    partition.setNumberAt(KEY_SLOT, this.#keyCode, key);
    const removed = partition.kernel.remove(this.#keyCode, keep);
    if (removed > 0) {
      this.version++;
      afterRemove(this, index, key, partition.word(at.RESULT) !== 0);
    }
    return removed;
  }

  #indexAt(ordinal: bigint): number {
    return this.forest.bounds.length === 0 ? 0 : this.forest.indexOf(keyOf(ordinal, this.keyType));
  }
}
