import { nearestKeys } from "../keys/arrays.ts";
import { numbersAs } from "../keys/arrays.ts";
import { checkOptions } from "../keys/options.ts";
import {
  type ArrayOf,
  checkArray,
  type NumberArray,
  type NumberType,
  type Scalar,
  type TypeOf,
  typeOfArray,
} from "../keys/types.ts";
import { explain, type Explanation } from "../tree/inspect/explain.ts";
import type { IndexStats } from "../tree/inspect/stats.ts";
import { type BuildOptions, resolveRecipe } from "../tree/settings.ts";
import { passingOptions, type Sample, type WorkloadOf } from "./build/build_options.ts";
import { ExternalStore } from "./external/external_store.ts";
import { INSPECT } from "./show.ts";
import { refuseNaN } from "./store/batches.ts";
import { plainProvenance, PointTable } from "./table/point_table.ts";
import { TABLE } from "./table/stored_table.ts";

/** The options of `ExternalIndex.from`. */
export interface ExternalOptions<K extends NumberArray, S = ArrayOf<TypeOf<K>>>
  extends BuildOptions {
  /** Past reads. Appends need no room set aside, so expected inserts are not used. */
  workload?: WorkloadOf<S>;
}

/**
 * An index over a sorted array that stays the caller's. It answers with positions, and keeps no
 * copy, so the indexed keys must not change.
 *
 * ```ts
 * import { ExternalIndex } from "../../mod.ts";
 * import assert from "node:assert/strict";
 *
 * const index = ExternalIndex.from(new Float64Array([1.5, 2, 2, 7]));
 * assert.deepEqual([index.lowerBound(2), index.upperBound(2)], [1, 3]);
 * ```
 */
export class ExternalIndex<K extends NumberType = "f64"> {
  readonly #table: PointTable<ExternalStore>;
  readonly #store: ExternalStore;

  /** Internal: use `ExternalIndex.from`. */
  constructor(table: PointTable<ExternalStore>) {
    if (!(table?.store instanceof ExternalStore)) {
      throw new TypeError("use ExternalIndex.from(sortedKeys)");
    }
    this.#table = table;
    this.#store = table.store;
  }

  /** Refuses keys that are out of order or NaN. */
  static from<K extends NumberArray>(
    sortedKeys: K,
    options: ExternalOptions<K, Sample<K>> = {},
  ): ExternalIndex<TypeOf<K>> {
    checkOptions(options, "options", "{ lambda }");
    const keyType = typeOfArray(sortedKeys);
    const asked = (options as { keyType?: NumberType }).keyType ?? keyType;
    if (asked !== keyType) {
      throw new TypeError(`an external index keeps the array, so its keys cannot become ${asked}`);
    }
    const recipe = resolveRecipe(options, true);
    const passing = passingOptions(options, (keys, name) => numbersAs(keys, keyType, name, "key"));
    const store = ExternalStore.build(sortedKeys, passing, recipe);
    return new ExternalIndex(new PointTable(store, plainProvenance(store, "position", 0)));
  }

  /** Internal: what is saved of the index. */
  get [TABLE](): PointTable<ExternalStore> {
    return this.#table;
  }

  get keyType(): K {
    return this.#store.keyType as K;
  }

  get size(): number {
    return this.#store.size;
  }

  /** A view of the indexed keys. */
  get keys(): ArrayOf<K> {
    return this.#store.keys.subarray(0, this.size) as ArrayOf<K>;
  }

  /** The position of the first key at or above the query, or `size`. */
  lowerBound(key: Scalar): number {
    return this.#store.lowerBound(key);
  }

  /** The position of the first key above the query, or `size`. */
  upperBound(key: Scalar): number {
    return this.#store.bound(key, true);
  }

  /** `lowerBound` for many keys, several times faster. Given `into`, it fills and returns that. */
  lowerBoundMany(keys: ArrayOf<K> | readonly Scalar[], into?: Uint32Array): Uint32Array {
    if (!Array.isArray(keys)) return this.#lowerBounds(keys as NumberArray, into);
    const nearest = nearestKeys(keys, this.keyType, 1);
    const positions = this.#lowerBounds(nearest.keys, into);
    for (const i of nearest.misses) positions[i] = this.size;
    return positions;
  }

  /**
   * Takes in keys that the caller has appended, up to `length`, in amortised O(log n) each. `keys`
   * may be the same array as before or a longer one that begins with the same keys.
   */
  extend(keys: ArrayOf<K>, length: number = keys.length): this {
    this.#store.extend(keys, length);
    return this;
  }

  /** The path of a lookup, with the predicted cost of each step. */
  explain(key: Scalar): Explanation {
    return explain(this.#store.trees, key);
  }

  /** `bytes` counts the tree alone, and `externalBytes` the array. */
  stats(): IndexStats {
    return structuredClone(this.#table.stats) as IndexStats;
  }

  /** Checks the tree against the array, in O(n). Throws a DamagedIndexError that names the fault. */
  verify(): void {
    this.#table.verify();
  }

  get [Symbol.toStringTag](): string {
    return "ExternalIndex";
  }

  /** What `console.log` shows on Deno and Node. */
  [INSPECT](): string {
    return `ExternalIndex<${this.keyType}>(${this.size})`;
  }

  #lowerBounds(keys: NumberArray, into?: Uint32Array): Uint32Array {
    checkArray(keys, this.keyType, "keys");
    refuseNaN(keys);
    if (into !== undefined) checkArray(into, "u32", "into");
    if (into && into.length < keys.length) {
      throw new RangeError(`there are ${keys.length} keys but room for ${into.length} answers`);
    }
    return this.#store.lowerBoundMany(keys, into);
  }
}
