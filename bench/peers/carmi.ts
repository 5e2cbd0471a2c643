// Our own indexes, through the calls that a program would make.

import { MapStore } from "../../lib/index/map/map_store.ts";
import { newArray, type Scalar } from "../../lib/keys/types.ts";
import { pathName } from "../../lib/tree/paths.ts";
import {
  type BuildOptions,
  CarmiMap,
  ExternalIndex,
  type KeyType,
  type NumberArray,
  type NumberType,
} from "../../mod.ts";
import { digestOf, INSERTED_VALUE, LONGEST_SCAN, STRETCH } from "../workloads/rounds.ts";
import {
  keyedLoop,
  lookupLoops,
  type Loop,
  mixedLoop,
  passLoop,
  type Peer,
  sumOf,
} from "./peer.ts";

type AnyMap = CarmiMap<NumberType, "f64">;

const OTHER_KEYS = 50_000;

function pointLoops(map: AnyMap, keys: NumberArray): Record<string, Loop> {
  const values = new Float64Array(STRETCH);
  const found = new Uint8Array(STRETCH);
  const answers = { values, found };
  return {
    ...lookupLoops(map),
    floor: keyedLoop(keys, (queries, foundKeys) => {
      let sum = 0;
      for (let i = 0; i < queries.length; i++) {
        const [key, value] = map.floor(queries[i])!;
        foundKeys[i] = key;
        sum += value;
      }
      return sum;
    }),
    getMany: { run: (queries) => sumOf(map.getMany(queries, answers).values, queries.length) },
    "getMany-new": { run: (queries) => sumOf(map.getMany(queries).values, queries.length) },
    floorMany: keyedLoop(keys, (queries, foundKeys) => {
      map.floorMany(queries, { keys: foundKeys, values, found });
      return sumOf(values, queries.length);
    }),
  };
}

function iterationLoops(map: AnyMap, keys: NumberArray): Record<string, Loop> {
  const ranges = (limit: number) =>
    keyedLoop(keys, (queries, foundKeys) => {
      let sum = 0;
      for (let i = 0; i < queries.length; i++) {
        for (const [key, value] of map.range({ gte: queries[i], limit })) {
          foundKeys[i] = key;
          sum += value;
        }
      }
      return sum;
    });
  return {
    range10: ranges(10),
    range100: ranges(100),
    iterate: passLoop(keys, (lastKey, total) => {
      let sum = 0;
      for (const [key, value] of map) {
        lastKey[0] = key;
        sum += value;
      }
      total[0] = sum;
    }),
    forEach: passLoop(keys, (lastKey, total) => {
      map.forEach((value, key) => {
        lastKey[0] = key;
        total[0] += value;
      });
    }),
  };
}

function scanningMixedLoop(map: AnyMap): Loop {
  const keys = newArray(map.keyType, LONGEST_SCAN);
  const values = new Float64Array(LONGEST_SCAN);
  return mixedLoop(map, (gte, limit) => sumOf(values, map.rangeInto(keys, values, { gte, limit })));
}

/** Every round inserts all its keys into a map that was just built. */
function bulkLoop(
  build: () => AnyMap,
  insertAll: (map: AnyMap, keys: NumberArray, values: Float64Array) => void,
): Loop {
  let map: AnyMap | undefined;
  let values: Float64Array;
  return {
    stretch: Infinity,
    before(queries) {
      map = build();
      values = new Float64Array(queries.length).fill(INSERTED_VALUE);
    },
    run(queries) {
      insertAll(map!, queries, values);
      return 0;
    },
    after(queries) {
      const floors = map!.floorMany(queries);
      const { size } = map!;
      map = undefined;
      return sumOf(floors.values as Float64Array, queries.length) + digestOf(floors.keys) + size;
    },
  };
}

function insertEach(map: AnyMap, keys: NumberArray, values: Float64Array): void {
  for (let i = 0; i < keys.length; i++) map.insert(keys[i], values[i]);
}

export function mapPeer(keys: NumberArray, options: BuildOptions): Peer {
  const build = () => CarmiMap.from(keys, options);
  const map = build();
  return {
    stats: () => map.stats(),
    loops: {
      ...pointLoops(map, keys),
      ...iterationLoops(map, keys),
      mixed: scanningMixedLoop(map),
      insert: bulkLoop(build, insertEach),
      insertMany: bulkLoop(build, (map, keys, values) => map.insertMany(keys, values)),
    },
  };
}

/** The same, in a program that has used maps of other types first. */
export function mapBesideOthers(keys: NumberArray, options: BuildOptions): Peer {
  const others: Partial<Record<KeyType, (i: number) => Scalar<KeyType>>> = {
    text: String,
    u128: BigInt,
    [typeof keys[0] === "bigint" ? "f64" : "u64"]: typeof keys[0] === "bigint" ? Number : BigInt,
  };
  for (const [keyType, keyOf] of Object.entries(others)) {
    const other = new CarmiMap<KeyType>({ keyType: keyType as KeyType });
    for (let i = 0; i < OTHER_KEYS; i++) {
      other.set(keyOf(2 * i), i).get(keyOf(i));
      other.floor(keyOf(i));
    }
  }
  return { loops: lookupLoops(CarmiMap.from(keys, options)) };
}

/** The kernel's own `find`, with no map around it. */
export function kernelPeer(keys: NumberArray, options: BuildOptions): Peer {
  const { partitions: [partition], keyType } = MapStore.build(keys, options).trees;
  const find = partition.kernel[`find${pathName(partition, keyType)}`] as (
    key: Scalar,
    isFloor: number,
  ) => number;
  return { loops: lookupLoops({ get: (key) => find(key, 0) }) };
}

export function externalPeer(keys: NumberArray, options: BuildOptions): Peer {
  const index = ExternalIndex.from(keys, options);
  return {
    stats: () => index.stats(),
    loops: {
      ...lookupLoops({ get: (key) => index.lowerBound(key) }),
      "getMany-new": { run: (queries) => sumOf(index.lowerBoundMany(queries), queries.length) },
    },
  };
}
