// One trial of the suite `filling`, in a process of its own. Prints its figures as JSON.
//
//   filling_trial.ts TRIAL SIDE ORDER COUNT

import assert from "node:assert/strict";
import btree from "sorted-btree";
import { CarmiMap } from "../../mod.ts";
import { summarise } from "../../profiler/samples.ts";
import { ownPeakBytes, timed } from "../common/processes.ts";
import { NODE_SIZE } from "../peers/sorted_btree.ts";
import { ORDERS, scatter } from "../workloads/orders.ts";

export type Trial = keyof typeof TRIALS;
export type Side = "carmi" | "sorted-btree";

/** Each trial has some of these. */
export interface Figures {
  setNs: number;
  getNs: number;
  peakBytes: number;
  longestSetMs: number;
  longestDeleteMs: number;
  firstRankMs: number;
}

type Key = number | string;

interface AnyMap {
  readonly size: number;
  get(key: Key | bigint): unknown;
  set(key: Key | bigint, value: unknown): unknown;
  delete(key: Key | bigint): boolean;
}

/** Small maps are filled again and again, up to this many entries in a round. */
const ROUND_ENTRIES = 1_000_000;
const ROUNDS = 5;
const QUERIES = 500_000;

const [trial, side, order] = Deno.args as [Trial, Side, string];
const count = Number(Deno.args[3]);
const keyAt = ORDERS[order](count);
const isText = typeof keyAt(0) === "string";
const compare = isText
  ? (a: Key, b: Key) => Number(a > b) || -Number(a < b)
  : (a: Key, b: Key) => (a as number) - (b as number);

function newMap(): AnyMap {
  if (side === "sorted-btree") {
    return new btree.default<Key, unknown>(undefined, compare, NODE_SIZE);
  }
  if (trial === "objects") return new CarmiMap({ valueType: "any" });
  return isText ? new CarmiMap({ keyType: "text" }) : new CarmiMap();
}

/** Each map of a round has keys of its own, so that the processor cannot learn their branches. */
function fill(first: number): AnyMap {
  const map = newMap();
  for (let i = 0; i < count; i++) map.set(keyAt(first + i), i);
  assert.equal(map.size, count);
  return map;
}

function medianOfRounds(round: (number: number) => number): number {
  return summarise(Array.from({ length: ROUNDS }, (_, i) => round(i))).median;
}

/** `positionOf` tells from a value where its key was set. */
function timeGets(map: AnyMap, positionOf: (value: unknown) => unknown = (value) => value): number {
  const getAll = (keys: Key[], values: unknown[]) => {
    for (let i = 0; i < keys.length; i++) values[i] = map.get(keys[i]);
  };
  return medianOfRounds((round) => {
    const positions = Array.from(
      { length: QUERIES },
      (_, i) => scatter(round * QUERIES + i) % count,
    );
    const keys = positions.map(keyAt);
    const values = positions.map(() => map.get(keyAt(0)));
    const { ns } = timed(() => getAll(keys, values));
    assert.ok(values.every((value, i) => positionOf(value) === positions[i]));
    return ns / QUERIES;
  });
}

function longestMs(call: (i: number) => void): number {
  let longest = 0;
  for (let i = 0, before = performance.now(); i < count; i++) {
    call(i);
    const now = performance.now();
    longest = Math.max(longest, now - before);
    before = now;
  }
  return longest;
}

const TRIALS = {
  small(): Partial<Figures> {
    const round = () => {
      for (let first = 0; first < ROUND_ENTRIES; first += count) {
        assert.equal(fill(first).get(keyAt(first + 1)), 1);
      }
    };
    return { setNs: medianOfRounds(() => timed(round).ns / ROUND_ENTRIES) };
  },

  large(): Partial<Figures> {
    const { result: map, ns } = timed(() => fill(0));
    const peakBytes = ownPeakBytes();
    for (let i = 0; i < count; i += 997) assert.equal(map.get(keyAt(i)), i);
    return { setNs: ns / count, peakBytes, getNs: side === "carmi" ? timeGets(map) : undefined };
  },

  built(): Partial<Figures> {
    const keys = Array.from({ length: count }, (_, i) => keyAt(i));
    return { getNs: timeGets(CarmiMap.from(keys as number[])) };
  },

  pauses(): Partial<Figures> {
    const map = newMap();
    const longestSetMs = longestMs((i) => map.set(keyAt(i), i));
    const rank = timed(() =>
      map instanceof CarmiMap ? map.rank(map.floor(keyAt(count >> 1))![0]) : 0
    );
    assert.ok(map.size === count && (side !== "carmi" || rank.result > 0));
    const longestDeleteMs = longestMs((i) => map.delete(keyAt(i)));
    assert.equal(map.size, 0);
    return { longestSetMs, longestDeleteMs, firstRankMs: rank.ns / 1e6 };
  },

  objects(): Partial<Figures> {
    const map = newMap();
    for (let i = 0; i < count; i++) map.set(keyAt(i), { position: i });
    return { getNs: timeGets(map, (value) => (value as { position: number }).position) };
  },
};

console.log(JSON.stringify(TRIALS[trial]()));
