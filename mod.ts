/**
 * A cache-aware learned index: an ordered map for millions of keys, numbers or text.
 *
 * ```ts
 * import { CarmiMap } from "./mod.ts";
 * import assert from "node:assert/strict";
 *
 * const prices = CarmiMap.from(new Uint32Array([1017, 1003, 1042]), {
 *   values: new Float64Array([9.5, 12, 7.25]),
 * });
 * prices.set(1020, 3);
 * assert.equal(prices.get(1003), 12);
 * assert.deepEqual([...prices.range({ gte: 1010, lt: 1040 })], [[1017, 9.5], [1020, 3]]);
 * ```
 *
 * @module
 */

export type { Workload } from "./lib/construction/training.ts";
export type { BuildOptions, Settings } from "./lib/tree/settings.ts";
export type { CostTable, LatencyPoint } from "./lib/cost/table.ts";
export { DamagedIndexError, FileError, InputError, OutOfMemoryError } from "./lib/errors.ts";
export { ExternalIndex, type ExternalOptions } from "./lib/index/external_index.ts";
export type { Explanation, Step } from "./lib/tree/inspect/explain.ts";
export type { IndexStats } from "./lib/tree/inspect/stats.ts";
export type {
  ArrayOf,
  CompoundType,
  Key,
  KeyArray,
  KeyType,
  NumberArray,
  NumberType,
  Parts,
  PartsQuery,
  Query,
  Scalar,
  ValueType,
  WideType,
} from "./lib/keys/types.ts";
export { CarmiMap } from "./lib/index/carmi_map.ts";
export type { CompoundRange, Entry } from "./lib/index/map_types.ts";
export type { CompoundOptions, EmptyOptions, FromOptions } from "./lib/index/map_sources.ts";
export type { Neighbours } from "./lib/index/store/sorted.ts";
export type { Answers } from "./lib/index/store/batches.ts";
export type { RangeOptions } from "./lib/keys/span.ts";
export {
  type AnyIndex,
  type IndexSource,
  indexToBytes,
  loadExternalIndex,
  loadIndex,
  saveIndex,
} from "./lib/file/save_and_load.ts";
export { profile, type ProfileOptions } from "./profiler/profile.ts";
export type { Snapshot } from "./lib/index/saved/snapshot.ts";
