// The benchmark's keys, sorted. All but the timestamps are made distinct.

import { DISTRIBUTIONS, generateKeys, seededRandom } from "../../lib/datasets/distributions.ts";
import { openSource } from "../../lib/host/streams.ts";
import { readEntries } from "../../lib/input/read_entries.ts";
import {
  bytesOf,
  newArray,
  type NumberArray,
  type NumberType,
  TYPES,
} from "../../lib/keys/types.ts";
import { flightTimes, ipv4Starts, osmCells, osmLongitudes } from "./real_keys.ts";

const CACHE = new URL("../data/", import.meta.url);

const REAL_DATASETS: Record<string, [NumberType, () => Promise<NumberArray>]> = {
  "osm-cells": ["u64", async () => distinct((await osmCells()).sort())],
  "osm-longitudes": ["f64", async () => distinct((await osmLongitudes()).sort())],
  ipv4: ["u32", async () => distinct((await ipv4Starts()).sort())],
  timestamps: ["f64", async () => (await flightTimes()).sort()],
};

export const DATASETS: string[] = [...DISTRIBUTIONS, "bursts", ...Object.keys(REAL_DATASETS)];
/** One set of each kind: smooth, skewed, real, in bursts, with duplicates, and small. */
export const DEFAULT_DATASETS = [
  "uniform",
  "lognormal",
  "osm-cells",
  "bursts",
  "timestamps",
  "ipv4",
];

/** The size of the bursts, as a share of that of the other synthetic sets: 6M beside 16M. */
const BURSTS_SHARE = 3 / 8;
const SHORTEST_BURST = 100;
const LONGEST_BURST = 500;
const WIDEST_TYPICAL_GAP = 1e9;
/** A time of this decade in ns, so that a double cannot hold the keys. */
const FIRST_BURST = 1_700_000_000_000_000_000n;

/** Runs of a few hundred keys, each run with its own typical gap, as events and IDs often come. */
function bursts(count: number): BigUint64Array {
  const random = seededRandom(1);
  const keys = new BigUint64Array(count);
  let key = FIRST_BURST;
  for (let i = 0; i < count;) {
    const length = SHORTEST_BURST + random() * (LONGEST_BURST - SHORTEST_BURST);
    const typicalGap = WIDEST_TYPICAL_GAP ** random();
    for (const end = Math.min(i + length, count); i < end; i++) {
      key += BigInt(1 + Math.floor(-Math.log(1 - random()) * typicalGap));
      keys[i] = key;
    }
  }
  return keys;
}

/** Overwrites the array. */
function distinct(sorted: NumberArray): NumberArray {
  let count = 0;
  for (let i = 0; i < sorted.length; i++) {
    if (i === 0 || sorted[i] !== sorted[count - 1]) sorted[count++] = sorted[i];
  }
  return sorted.subarray(0, count);
}

/** A file under bench/data, as a headerless array. */
async function cached(
  name: string,
  type: NumberType,
  make: () => NumberArray | Promise<NumberArray>,
): Promise<NumberArray> {
  const path = new URL(`${name}.${type}`, CACHE);
  const saved = await Deno.readFile(path).catch(() => undefined);
  if (saved) {
    const keys = newArray<NumberType>(type, saved.length / TYPES[type].bytes);
    bytesOf(keys).set(saved);
    return keys;
  }
  const keys = await make();
  const partial = new URL(`${path}.part`);
  await Deno.mkdir(CACHE, { recursive: true });
  await Deno.writeFile(partial, bytesOf(keys));
  await Deno.rename(partial, path);
  return keys;
}

async function readKeyFile(path: string): Promise<NumberArray> {
  const { keys, keyType } = await readEntries(openSource(path), {});
  if (Array.isArray(keys)) throw new Error(`${path} has ${keyType} keys, but numbers are needed.`);
  return distinct(keys.sort());
}

/** A dataset by name, or a binary key file by its path. `count` sizes the synthetic ones. */
export async function loadDataset(name: string, count: number): Promise<NumberArray> {
  if (name in REAL_DATASETS) return await cached(name, ...REAL_DATASETS[name]);
  if (name === "bursts") {
    const size = Math.ceil(count * BURSTS_SHARE);
    return await cached(`${name}-${size}`, "u64", () => bursts(size));
  }
  if (!DISTRIBUTIONS.includes(name)) return await readKeyFile(name);
  const type = name === "ycsb" ? "u64" : "f64";
  return await cached(`${name}-${count}`, type, () => distinct(generateKeys(name, count, type, 1)));
}
