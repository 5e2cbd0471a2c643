// These hold by compiling. The first uses the types as programs for the first release did.

import assert from "node:assert/strict";
import {
  type AnyIndex,
  type ArrayOf,
  CarmiMap,
  type EmptyOptions,
  type Entry,
  ExternalIndex,
  type ExternalOptions,
  type FromOptions,
  type IndexStats,
  type NumberArray,
  type NumberType,
  type RangeOptions,
  type Scalar,
} from "../../mod.ts";

function firstKey<K extends NumberType, V extends NumberType>(
  map: CarmiMap<K, V>,
  range: RangeOptions,
): Scalar<K> | undefined {
  const entries: Generator<Entry<K, V>, undefined> = map.range(range);
  const keys: ArrayOf<K> = map.toArrays({ gte: 0n }).keys;
  const stats: IndexStats = map.stats();
  const key: Scalar<K> | undefined = entries.next().value?.[0];
  const query: Scalar = key ?? stats.entries;
  return map.getMany(keys).found[0] && map.has(query) && map.has(key!) ? key : undefined;
}

function build<A extends NumberArray>(keys: A, options: FromOptions<A, Uint32Array>): AnyIndex {
  return CarmiMap.from<A, Uint32Array>(keys, options);
}

Deno.test("programs that know only numeric keys still compile", () => {
  const options: EmptyOptions<"u64", "u32"> = { keyType: "u64", valueType: "u32" };
  const map = new CarmiMap(options).set(1, 2n);
  const key: bigint | undefined = firstKey(map, { lt: 5 });
  const general: CarmiMap<NumberType, NumberType> = map;
  const type: NumberType = general.stats().keyType;
  const built: CarmiMap<"u32"> = CarmiMap.from(Uint32Array.of(1));
  class Counter extends CarmiMap {}
  const count: number | undefined = new Counter().set(1, 1).get(1);
  assert.deepEqual([key, type, count, build(built.toArrays().keys, {}).size], [1n, "u64", 1, 1]);
});

Deno.test("types follow plain arrays, pairs and the type options", () => {
  const word: string | undefined = CarmiMap.from(["b", "a"]).floor("az")?.[0];
  const wide: bigint[] = CarmiMap.from([1n], { keyType: "u128" }).floorMany([2]).keys;
  const narrow: Uint32Array = CarmiMap.from([1], { valueType: "u32" }).getMany([1]).values;
  const plain: CarmiMap = new CarmiMap(new CarmiMap([[1, 2]]));
  const pairs: CarmiMap<"text"> = new CarmiMap([["a", 1]], { keyType: "text" });
  const converted: CarmiMap<"u64"> = new CarmiMap(new Map([[1, 2]]), { keyType: "u64" });
  // @ts-expect-error: a number is no query among text
  assert.throws(() => pairs.get(1));
  assert.deepEqual([word, wide, narrow[0], plain.size, converted.size], ["a", [1n], 0, 1, 1]);
});

Deno.test("a workload may be plain, and declared options still hold typed arrays", () => {
  const keys = Float64Array.of(1, 2);
  const options: FromOptions<Float64Array, Float64Array> = { workload: { reads: keys } };
  const external: ExternalOptions<Float64Array> = options;
  const reads: (Float64Array | undefined)[] = [options.workload?.reads, external.workload?.reads];
  const indexes = [
    CarmiMap.from(keys, options),
    CarmiMap.from(keys, { workload: { reads: [2] } }),
    CarmiMap.from(["a", "b"] as const, { workload: { reads: ["c"] } }),
    ExternalIndex.from(keys, external),
    ExternalIndex.from(keys, { workload: { reads: [2] } }),
  ];
  assert.deepEqual([reads, indexes.map(({ size }) => size)], [[keys, keys], [2, 2, 2, 2, 2]]);
});

Deno.test("a map of any values can be told their type", () => {
  const orders = new CarmiMap<"f64", "any", { total: number }>({ valueType: "any" });
  const total: number | undefined = orders.set(7, { total: 3 }).get(7)?.total;
  const totals: number[] = [...orders.values()].map((order) => order.total);
  // @ts-expect-error: a string is no order
  orders.set(8, "x");
  const name: string | undefined = CarmiMap.from([1], { values: ["a"] }).floor(2)?.[1];
  const some: unknown = new CarmiMap({ valueType: "any" }).set(1, {}).getMany([2]).values[0];
  const count: number | undefined = CarmiMap.from(["a"], { values: [1], valueType: "any" }).get(
    "a",
  );
  assert.deepEqual([total, totals, name, some, count], [3, [3], "a", undefined, 1]);
});

Deno.test("a compound key has a type for each part", () => {
  const quotes = new CarmiMap({ keyType: ["text", "f64"] }).set(["AAPL", 10.5], 180);
  const [[symbol, time]]: [string, number][] = [...quotes.keys()];
  // @ts-expect-error: the first part is text
  assert.throws(() => quotes.set([1, 10.5], 180));
  assert.deepEqual([symbol, time, quotes.count({ prefix: ["AAPL"] })], ["AAPL", 10.5, 1]);
});
