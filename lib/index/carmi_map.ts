import { describe } from "../errors.ts";
import type { Workload } from "../construction/training.ts";
import type { BuildOptions } from "../tree/settings.ts";
import { explain, type Explanation } from "../tree/inspect/explain.ts";
import type { IndexStats } from "../tree/inspect/stats.ts";
import {
  type ArrayOf,
  checkArray,
  checkEntries,
  checkType,
  newArray,
  type NumberArray,
  type NumberType,
  type Scalar,
  type TypeOf,
} from "../keys/types.ts";
import { type Answers, checkAnswers } from "./store/batches.ts";
import { type RangeOptions, spanOf } from "../keys/span.ts";
import { type Neighbours, STORE } from "./store/store.ts";
import { MapStore } from "./map/map_store.ts";

/** The options of `CarmiMap.from`. */
export interface FromOptions<K extends NumberArray, V extends NumberArray> extends BuildOptions {
  /** One for each key. By default a value is its key's position in the input. */
  values?: V;
  /** Past reads and expected inserts, in arrays of the keys' kind. */
  workload?: Workload<ArrayOf<TypeOf<K>>>;
}

/** The options of an empty map. Both types are "f64" by default. */
export interface EmptyOptions<K extends NumberType, V extends NumberType>
  extends Omit<BuildOptions, "maxBytes"> {
  keyType?: K;
  valueType?: V;
}

/** A key and its value. */
export type Entry<K extends NumberType, V extends NumberType> = [key: Scalar<K>, value: Scalar<V>];

/**
 * An ordered map from numeric keys to numeric values, which may hold a key more than once.
 *
 * A query may be any number or bigint: one that the key type cannot hold is absent, and has its
 * true floor and ceiling. Lookups take O(log n) at worst and a few cache misses as a rule. Updates
 * add an amortised O(log n).
 *
 * ```ts
 * import { CarmiMap } from "../../mod.ts";
 * import assert from "node:assert/strict";
 *
 * const map = CarmiMap.from(new BigUint64Array([30n, 10n, 20n]));
 * assert.equal(map.get(10n), 1);
 * assert.deepEqual(map.floor(25n), [20n, 2]);
 * ```
 */
export class CarmiMap<K extends NumberType = "f64", V extends NumberType = "f64">
  implements Iterable<Entry<K, V>> {
  readonly #store: MapStore;

  constructor(options: EmptyOptions<K, V> & { [STORE]?: MapStore } = {}) {
    this.#store = options[STORE] ?? MapStore.build(
      newArray(checkType(options.keyType ?? "f64", "keyType"), 0),
      { ...options, values: newArray(checkType(options.valueType ?? "f64", "valueType"), 0) },
    );
  }

  /** Builds a map over keys in any order. Equal keys keep their order. The arrays are not changed. */
  static from<K extends NumberArray, V extends NumberArray = Float64Array>(
    keys: K,
    options: FromOptions<K, V> = {},
  ): CarmiMap<TypeOf<K>, TypeOf<V>> {
    return new CarmiMap({ [STORE]: MapStore.build(keys, options) });
  }

  /** Internal: the files and the commands work on the store. */
  get [STORE](): MapStore {
    return this.#store;
  }

  get keyType(): K {
    return this.#store.keyType as K;
  }

  get valueType(): V {
    return this.#store.valueType as V;
  }

  /** The number of entries. A key counts as often as it is stored. */
  get size(): number {
    return this.#store.size;
  }

  /** All the memory that the trees hold now: `stats().bytes`, and room to grow. */
  get memoryBytes(): number {
    return this.#store.trees.partitions.reduce((sum, { bytes }) => sum + bytes.length, 0);
  }

  /** The key's first value. */
  get(key: Scalar): Scalar<V> | undefined {
    return this.#store.get(key) as Scalar<V> | undefined;
  }

  /** Every value of the key, in the order of their insertion. */
  getAll(key: Scalar): Scalar<V>[] {
    return this.#store.getAll(key) as Scalar<V>[];
  }

  has(key: Scalar): boolean {
    return this.#store.get(key) !== undefined;
  }

  /**
   * `get` for many keys, several times faster. An absent key has `found[i]` 0 and the value 0.
   * Given `into`, it fills and returns those arrays, which saves making new ones for each batch.
   */
  getMany(keys: ArrayOf<K>, into?: Answers<ArrayOf<V>>): Answers<ArrayOf<V>> {
    checkArray(keys, this.keyType, "keys");
    if (into !== undefined) checkAnswers(into, this.valueType, keys.length);
    return this.#store.findMany(keys, into) as Answers<ArrayOf<V>>;
  }

  /** The last entry at or below the key. */
  floor(key: Scalar): Entry<K, V> | undefined {
    return this.#store.floor(key) as Entry<K, V> | undefined;
  }

  /** The first entry at or above the key. */
  ceiling(key: Scalar): Entry<K, V> | undefined {
    return this.#store.ceiling(key) as Entry<K, V> | undefined;
  }

  /**
   * The entries between the bounds, in order. The map may change meanwhile: the entries of the
   * current key come as they were when it was reached, and later keys as they are by then.
   */
  range(options: RangeOptions = {}): Generator<Entry<K, V>, undefined> {
    const entries = this.#store.iterate(spanOf(options, this.#store.keyType), "entries");
    return entries as Generator<Entry<K, V>, undefined>;
  }

  /** The bulk form of `range`. Fills the arrays from their start, and returns how many entries. */
  rangeInto(keys: ArrayOf<K>, values: ArrayOf<V>, options: RangeOptions = {}): number {
    checkArray(keys, this.keyType, "keys");
    checkArray(values, this.valueType, "values");
    return this.#store.read(spanOf(options, this.#store.keyType), keys, values);
  }

  /** The entries of `range`, in new typed arrays. */
  toArrays(options: RangeOptions = {}): { keys: ArrayOf<K>; values: ArrayOf<V> } {
    const chunk = this.#store.readAll(spanOf(options, this.#store.keyType));
    return chunk as { keys: ArrayOf<K>; values: ArrayOf<V> };
  }

  /** How many entries `range` would give. */
  count(options: RangeOptions = {}): number {
    return this.#store.count(spanOf(options, this.#store.keyType));
  }

  [Symbol.iterator](): Generator<Entry<K, V>, undefined> {
    return this.range();
  }

  entries(): Generator<Entry<K, V>, undefined> {
    return this.range();
  }

  keys(): Generator<Scalar<K>, undefined> {
    const keys = this.#store.iterate(spanOf({}, this.#store.keyType), "keys");
    return keys as Generator<Scalar<K>, undefined>;
  }

  values(): Generator<Scalar<V>, undefined> {
    const values = this.#store.iterate(spanOf({}, this.#store.keyType), "values");
    return values as Generator<Scalar<V>, undefined>;
  }

  /** Calls `callback(value, key, map)` for each entry in order, by the rules of `range`. */
  forEach(
    callback: (value: Scalar<V>, key: Scalar<K>, map: this) => void,
    thisArg?: unknown,
  ): void {
    if (typeof callback !== "function") {
      throw new TypeError(`forEach takes a function, not ${describe(callback)}`);
    }
    const bound = thisArg === undefined ? callback : callback.bind(thisArg);
    this.#store.forEach(bound as (value: Scalar, key: Scalar, map: this) => void, this);
  }

  /** How many entries lie below the key. */
  rank(key: Scalar): number {
    return this.#store.rank(key);
  }

  /** The entry at a position in the order. A negative position counts from the end. */
  at(position: number): Entry<K, V> | undefined {
    const whole = Math.trunc(position) || 0;
    const index = whole < 0 ? whole + this.size : whole;
    return index >= 0 && index < this.size ? this.#store.at(index) as Entry<K, V> : undefined;
  }

  /** `floor` for many keys. */
  floorMany(keys: ArrayOf<K>, into?: Neighbours): Neighbours {
    checkArray(keys, this.keyType, "keys");
    return this.#store.floorMany(keys, into);
  }

  /** `ceiling` for many keys. */
  ceilingMany(keys: ArrayOf<K>, into?: Neighbours): Neighbours {
    checkArray(keys, this.keyType, "keys");
    return this.#store.ceilingMany(keys, into);
  }

  /** `insert` for each key and its value, in order. */
  insertMany(keys: ArrayOf<K>, values: ArrayOf<V>): this {
    checkArray(keys, this.keyType, "keys");
    checkArray(values, this.valueType, "values");
    checkEntries(keys, values);
    this.#store.insertMany(keys, values);
    return this;
  }

  clear(): void {
    this.#store.deleteRange(spanOf({}, this.#store.keyType));
  }

  /** Leaves one entry for the key, with this value. */
  set(key: Scalar, value: Scalar): this {
    this.#store.set(key, value);
    return this;
  }

  /** Adds an entry after any with an equal key. */
  insert(key: Scalar, value: Scalar): this {
    this.#store.insert(key, value);
    return this;
  }

  /** Removes every entry of the key. Returns whether there were any. */
  delete(key: Scalar): boolean {
    return this.#store.delete(key) > 0;
  }

  /** The cells of the row that a value stands for, in an index built from a table's rows. */
  row(value: Scalar | undefined): string[] | undefined {
    return this.#store.rows?.get(Number(value));
  }

  /** The path of a lookup, with the predicted cost of each step. */
  explain(key: Scalar): Explanation {
    return explain(this.#store.trees, key);
  }

  /** What `carmi stats --json` prints. O(n) after a change. */
  stats(): IndexStats {
    return structuredClone(this.#store.stats);
  }

  /** Checks every invariant in O(n). Throws a DamagedIndexError that names the first broken one. */
  verify(): void {
    this.#store.verify();
  }
}
