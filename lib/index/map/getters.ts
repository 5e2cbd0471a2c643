// `get`, as a closure for each pair of types. The compiler then treats the kernel's function and the
// partition as constants, and a lookup costs half the instructions of a method that reads fields.

import { exactKey } from "../../keys/ordinals.ts";
import type { NumberType, Scalar } from "../../keys/types.ts";
import type { Trees } from "../../tree/trees.ts";
import type { Partition } from "../../tree/partition.ts";

export type Getter = (key: Scalar) => Scalar | undefined;

const FINDERS = { u32: "findU32", u64: "findU64", i64: "findI64", f64: "findF64" } as const;

/** From a key of exactly this type to the slot of its first value, or -1. */
export function finderFor({ kernel }: Partition, keyType: NumberType): (key: never) => number {
  return kernel[FINDERS[keyType]];
}

function readerFor(
  partition: Partition,
  valueType: NumberType,
): (slot: number) => Scalar | undefined {
  switch (valueType) {
    case "u32":
      return (slot) => slot < 0 ? undefined : partition.views.u32[2 * slot];
    case "u64":
      return (slot) => slot < 0 ? undefined : partition.views.u64[slot];
    case "i64":
      return (slot) => slot < 0 ? undefined : partition.views.i64[slot];
    case "f64":
      return (slot) => slot < 0 ? undefined : partition.views.f64[slot];
  }
}

function partitionGetter(partition: Partition, keyType: NumberType, valueType: NumberType): Getter {
  const find = finderFor(partition, keyType) as (key: Scalar) => number;
  const read = readerFor(partition, valueType);
  const convert: Getter = (query) => {
    const key = exactKey(query, keyType);
    return key === undefined ? undefined : read(find(key));
  };
  switch (keyType) {
    case "u32":
      return (key) => typeof key === "number" && key >>> 0 === key ? read(find(key)) : convert(key);
    case "u64":
      return (key) =>
        typeof key === "bigint" && BigInt.asUintN(64, key) === key ? read(find(key)) : convert(key);
    case "i64":
      return (key) =>
        typeof key === "bigint" && BigInt.asIntN(64, key) === key ? read(find(key)) : convert(key);
    case "f64":
      return (key) => typeof key === "number" ? read(find(key)) : convert(key);
  }
}

/** Good until the trees's partitions change. */
export function getterFor(trees: Trees, valueType: NumberType): Getter {
  const getters = trees.partitions.map((partition) =>
    partitionGetter(partition, trees.keyType, valueType)
  );
  return getters.length === 1 ? getters[0] : (key) => getters[trees.indexOf(key)](key);
}
