// What a program may make a map of: arrays, pairs, another map, or nothing.

import type { Workload } from "../construction/training.ts";
import { describe } from "../errors.ts";
import { keysAs, keyTypeFor, valuesAs, valueTypeFor } from "../keys/arrays.ts";
import { isOptions } from "../keys/span.ts";
import type {
  ArrayOf,
  Key,
  KeyArray,
  KeyType,
  NumberArray,
  NumberType,
  Scalar,
  TypeOf,
} from "../keys/types.ts";
import type { BuildOptions } from "../tree/settings.ts";
import { buildStore } from "./build_store.ts";
import { type MutableStore, STORE } from "./store/store.ts";

export type Values = NumberArray | readonly Scalar[];
export type Keys = Values | readonly string[];

/** The options of `CarmiMap.from`. */
export interface FromOptions<K extends Keys, V extends Values> extends BuildOptions {
  /** One for each key. By default a value is its key's position in the input. */
  values?: V;
  /** Past reads and expected inserts, in arrays of the keys' kind. */
  workload?: Omit<Workload, "reads" | "inserts"> & {
    reads?: ArrayOf<TypeOf<K>> | readonly K[number][];
    inserts?: ArrayOf<TypeOf<K>> | readonly K[number][];
  };
}

/** The options of the constructor. The types are those of the entries, or "f64" if there are none. */
export interface EmptyOptions<K extends KeyType, V extends NumberType>
  extends Omit<BuildOptions, "maxBytes"> {
  keyType?: K;
  valueType?: V;
}

type AnyOptions = EmptyOptions<KeyType, NumberType> & {
  values?: unknown;
  workload?: { reads?: unknown; inserts?: unknown };
};

function checkOptions(options: unknown): void {
  if (isOptions(options)) return;
  throw new TypeError(`options must be an object such as { values }, not ${describe(options)}`);
}

function valuesFor(keys: KeyArray, { values, valueType }: AnyOptions): NumberArray | undefined {
  if (values !== undefined) return valuesAs(values, valueTypeFor(values, valueType));
  if (valueType === undefined) return undefined;
  const positions = new Float64Array(keys.length).map((_, i) => i);
  return valuesAs(positions, valueTypeFor(positions, valueType));
}

export function storeFromArrays(array: unknown, options: AnyOptions): MutableStore {
  checkOptions(options);
  const keyType = keyTypeFor(array, options.keyType, "keys");
  const keys = keysAs(array, keyType, "keys");
  const sample = (name: "reads" | "inserts") => {
    const queries = options.workload?.[name];
    return queries === undefined ? undefined : keysAs(queries, keyType, `workload.${name}`);
  };
  const workload = options.workload &&
    { ...options.workload, reads: sample("reads"), inserts: sample("inserts") };
  return buildStore(keys, { ...options, keyType, values: valuesFor(keys, options), workload });
}

function copyOf(store: MutableStore, options: AnyOptions | undefined): MutableStore {
  const { keys, values } = store.readAll();
  const copy = options === undefined
    ? buildStore(keys, { keyType: store.keyType, values }, store.trees.recipe)
    : storeFromArrays(keys, { ...options, keyType: options.keyType ?? store.keyType, values });
  if (copy.keyType === store.keyType && copy.valueType === store.valueType) {
    copy.origin = { ...store.origin };
    copy.rows = store.rows;
  }
  return copy;
}

function storeFromPairs(pairs: Iterable<unknown>, options: AnyOptions): MutableStore {
  const keys: Key[] = [];
  const values: Scalar[] = [];
  for (const pair of pairs) {
    if (typeof pair !== "object" || pair === null) {
      throw new TypeError(
        `an entry must be a [key, value] pair, not ${describe(pair)}: for keys, use CarmiMap.from`,
      );
    }
    keys.push((pair as [Key, Scalar])[0]);
    values.push((pair as [Key, Scalar])[1]);
  }
  const store = storeFromArrays(keys, { ...options, values });
  const sorted = store.readAll();
  const isLast = (_: unknown, i: number) => sorted.keys[i] !== sorted.keys[i + 1];
  if ((sorted.keys as Key[]).every(isLast)) return store;
  return storeFromArrays((sorted.keys as Key[]).filter(isLast), {
    ...options,
    keyType: store.keyType,
    values: (sorted.values as Float64Array).filter(isLast),
  });
}

/** The store for the constructor's arguments. */
export function storeFromSource(source: unknown, options: AnyOptions | undefined): MutableStore {
  if (options !== undefined) checkOptions(options);
  const store = (source as { [STORE]?: MutableStore } | undefined)?.[STORE];
  if (isOptions(source) && options === undefined && store === undefined) {
    return storeFromPairs([], source as AnyOptions);
  }
  if (source === undefined || source === null) return storeFromPairs([], options ?? {});
  if (typeof source === "object" && Symbol.iterator in source) {
    if (store) return copyOf(store, options);
    return storeFromPairs(source as Iterable<unknown>, options ?? {});
  }
  if (store && Object.hasOwn(source, STORE)) return store;
  throw new TypeError(
    `a map is made of pairs, another map or options alone, not of ${describe(source)}`,
  );
}
