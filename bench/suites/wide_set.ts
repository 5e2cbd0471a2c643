// Measures one set of wide keys, in a process of its own, and prints its figures as JSON.

import btree from "sorted-btree";
import { seededRandom } from "../../lib/datasets/distributions.ts";
import { CarmiMap } from "../../mod.ts";
import { summarise } from "../../profiler/samples.ts";
import { timed } from "../common/processes.ts";
import { justAbove, WIDE_SETS, type WideKey } from "../workloads/wide_keys.ts";

/** In ns: for each call, and for each key of a build. */
export type Figures = Record<"build" | "get" | "floor", Record<string, number>> & {
  entries: number;
  extraBytes: number;
  /** The predicted time of a `get` that waits for the last, over its measured time. */
  predicted: number;
};

/** Returns the sum of the values that it finds. Each peer has loops of its own, for the compiler. */
type Loop = (queries: WideKey[]) => number;

const ROUNDS = 7;
const ROUND_QUERIES = 50_000;
/** A small build is over before its code is fully compiled, which takes about three of them. */
const SMALL_BUILDS = 9;
const NODE_SIZE = 64;
const U128_BYTES = 16;

/** There with `--v8-flags=--expose-gc`. */
const collectGarbage = Reflect.get(globalThis, "gc") as (options: { type: "minor" }) => void;

const [name, costsPath] = Deno.args;
const { keyType, isLarge, keys: makeKeys, forMap = (key) => key } = WIDE_SETS[name];
const costs = costsPath ? JSON.parse(Deno.readTextFileSync(costsPath)) : undefined;
const random = seededRandom(1);
// A clone has flat strings, as a parser gives them, and shares none with its source.
const keys = structuredClone(await makeKeys(random));

function compare(a: WideKey, b: WideKey): number {
  if (a < b) return -1;
  return a > b ? 1 : 0;
}

const build: Figures["build"] = {};

function built<T>(peer: string, make: () => T): T {
  const runs = Array.from({ length: isLarge ? 1 : SMALL_BUILDS }, () => timed(make));
  build[peer] = summarise(runs.map(({ ns }) => ns / keys.length)).median;
  return runs[0].result;
}

const carmi = built("carmi", () => CarmiMap.from(keys as string[], { keyType, costs }));
const tree = built("sorted-btree", () => {
  const tree = new btree.default<WideKey, number>(undefined, compare, NODE_SIZE);
  for (let i = 0; i < keys.length; i++) tree.set(keys[i], i);
  return tree;
});
const hashed = built("Map", () => {
  const map = new Map<WideKey, number>();
  for (let i = 0; i < keys.length; i++) map.set(forMap(keys[i]), i);
  return map;
});
const sortedKeys = tree.keysArray();
const sortedValues = Float64Array.from(tree.valuesArray());

/** The position of the last key at or below the query. */
function searchFloor(query: WideKey): number {
  let low = 0;
  for (let high = sortedKeys.length; low < high;) {
    const middle = (low + high) >>> 1;
    if (sortedKeys[middle] <= query) low = middle + 1;
    else high = middle;
  }
  return low - 1;
}

const GETS: Record<string, Loop> = {
  carmi: (queries) => queries.reduce((sum: number, key) => sum + carmi.get(key)!, 0),
  "sorted-btree": (queries) => queries.reduce((sum: number, key) => sum + tree.get(key)!, 0),
  "binary search": (queries) =>
    queries.reduce((sum: number, key) => {
      const position = searchFloor(key);
      return sortedKeys[position] === key ? sum + sortedValues[position] : NaN;
    }, 0),
  Map: (queries) => queries.reduce((sum: number, key) => sum + hashed.get(forMap(key))!, 0),
};

const pair: [WideKey, number] = ["", 0];
const FLOORS: Record<string, Loop> = {
  carmi: (queries) => queries.reduce((sum: number, key) => sum + carmi.floor(key)![1], 0),
  "sorted-btree": (queries) =>
    queries.reduce((sum: number, key) => sum + tree.getPairOrNextLower(key, pair)![1], 0),
  "binary search": (queries) =>
    queries.reduce((sum: number, key) => sum + sortedValues[searchFloor(key)], 0),
};

/** The peers take turns on the same queries, and must agree. */
function race(loops: Record<string, Loop>, queryFor: (key: WideKey) => WideKey) {
  const peers = Object.keys(loops);
  const samples = peers.map((): number[] => []);
  for (let round = 0; round < ROUNDS; round++) {
    const draw = () => queryFor(keys[Math.floor(random() * keys.length)]);
    const queries = structuredClone(Array.from({ length: ROUND_QUERIES }, draw));
    // Whoever allocates first pays for moving the new queries out of the young generation.
    collectGarbage({ type: "minor" });
    collectGarbage({ type: "minor" });
    const runs = peers.map((peer) => timed(() => loops[peer](queries)));
    if (runs.some(({ result }) => result !== runs[0].result)) throw new Error("the peers disagree");
    runs.forEach(({ ns }, i) => samples[i].push(ns / ROUND_QUERIES));
  }
  return Object.fromEntries(peers.map((peer, i) => [peer, summarise(samples[i]).median]));
}

function dependentGets(queries: WideKey[]): number {
  let sum = 0;
  for (let i = 0; i < queries.length; i += 2) sum += carmi.get(queries[i + (sum & 1)])!;
  return sum;
}

const keyBytes = keys.reduce(
  (sum: number, key) => sum + (typeof key === "string" ? key.length : U128_BYTES),
  0,
);
const figures: Figures = {
  entries: keys.length,
  build,
  get: race(GETS, (key) => key),
  floor: race(FLOORS, justAbove),
  predicted: carmi.stats().predictedLookupNs /
    (2 * race({ dependentGets }, (key) => key).dependentGets),
  extraBytes: (carmi.memoryBytes - keyBytes) / keys.length,
};
console.log(JSON.stringify(figures));
