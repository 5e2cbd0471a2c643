// The types of a CarmiMap's arguments and answers. `P` is `never`, unless its keys are compound.

import type { RangeOptions } from "../keys/span.ts";
import type {
  ArrayOf,
  CompoundType,
  KeyType,
  NumberType,
  Parts,
  PartsQuery,
  Query,
  Scalar,
  ValueType,
} from "../keys/types.ts";
import type { IndexStats } from "../tree/inspect/stats.ts";
import type { Neighbours } from "./store/sorted.ts";

/**
 * It tests `P` alone, so that code that is generic in `K` sees through it. Where the compiler knows
 * nothing of `P`, as after `instanceof`, keys are single.
 */
type Either<P, Single, Compound> = [P] extends [never] ? Single
  : CompoundType extends P ? Single
  : Compound;

export type TypeOfKeys<K extends KeyType, P extends CompoundType> = Either<P, K, P>;
export type KeyOf<K extends KeyType, P extends CompoundType> = Either<P, Scalar<K>, Parts<P>>;
export type KeysOf<K extends KeyType, P extends CompoundType> = Either<P, ArrayOf<K>, Parts<P>[]>;
export type QueryOf<K extends KeyType, P extends CompoundType> = Either<P, Query<K>, PartsQuery<P>>;

/** A key and its value. */
export type Entry<
  K extends KeyType,
  V extends ValueType,
  T = unknown,
  P extends CompoundType = never,
> = [key: KeyOf<K, P>, value: Scalar<V, T>];

/** What may be given as a value: any number or bigint that the type holds exactly, or else a `T`. */
export type Given<V extends ValueType, T> = {
  u32: Scalar;
  u64: Scalar;
  i64: Scalar;
  f64: Scalar;
  any: T;
}[V];

/** The statistics' `valueType`. */
type Named<V extends ValueType> = {
  u32: NumberType;
  u64: NumberType;
  i64: NumberType;
  f64: NumberType;
  any: "any";
}[V];

export type Stats<K extends KeyType, V extends ValueType, P extends CompoundType> = Either<
  P,
  IndexStats<K, Named<V>>,
  Omit<IndexStats<K, Named<V>>, "keyType"> & { keyType: P }
>;

/** The keys of a batch: in the map's own kind of array, or in a plain one. */
export type Queries<K extends KeyType, P extends CompoundType> = Either<
  P,
  ArrayOf<K> | readonly Query<K>[],
  readonly PartsQuery<P>[]
>;

/** A bound among compound keys may be their leading parts alone, and so is a prefix. */
export type CompoundRange<P extends CompoundType> =
  & { [Bound in "gte" | "gt" | "lte" | "lt" | "prefix"]?: Partial<PartsQuery<P>> }
  & Pick<RangeOptions, "reverse" | "limit">;

/** Field by field, so that code that is generic in a number type can pass any `RangeOptions`. */
export type Range<K extends KeyType, P extends CompoundType> = Either<
  P,
  Pick<RangeOptions<K>, keyof RangeOptions>,
  CompoundRange<P>
>;

export type Entries<K extends KeyType, V extends ValueType, T, P extends CompoundType> = Neighbours<
  KeysOf<K, P>,
  ArrayOf<V, T>
>;
