// Times lookups of random stored keys in a built index, and checks their answers.

import { ExternalStore } from "../lib/index/external/external_store.ts";
import { reorder } from "../lib/keys/sort.ts";
import { lowerBound, newArray, type NumberArray, type Scalar, wordsOf } from "../lib/keys/types.ts";
import type { MapStore } from "../lib/index/map/map_store.ts";
import type { Chunk, Store } from "../lib/index/store/store.ts";
import { summarise, type Summary, timeSteps } from "./samples.ts";

export type LookupWay = "plain" | "dependent" | "batched" | "binarySearch";

type Getter = (key: Scalar) => Scalar | undefined;
type Run = (queries: NumberArray, answers: NumberArray) => void;

const LOOKUPS = 100_000;
const ROUNDS = 7;
const WARM_UP_ROUNDS = 2;
const STRETCH = 2048;

function plain(get: Getter, queries: NumberArray, answers: NumberArray): void {
  for (let i = 0; i < queries.length; i++) answers[i] = get(queries[i])!;
}

/** `zero` is 0, which neither the compiler nor the processor can know before the last answer comes. */
function dependent(get: Getter, queries: NumberArray, answers: NumberArray, zero: number): void {
  const words = wordsOf(answers);
  const width = answers.BYTES_PER_ELEMENT / 4;
  for (let i = 0, wait = 0; i < queries.length; wait = words[i++ * width] & zero) {
    answers[i] = get(queries[i + wait])!;
  }
}

function search({ keys, values }: Chunk, queries: NumberArray, answers: NumberArray): void {
  for (let i = 0; i < queries.length; i++) answers[i] = values[lowerBound(keys, queries[i])];
}

function runsOf(store: Store, sorted: Chunk): Record<LookupWay, Run> {
  const get: Getter = store instanceof ExternalStore
    ? (key) => store.valueAt(store.bound(key, false))
    : (store as MapStore).get;
  return {
    plain: (queries, answers) => plain(get, queries, answers),
    dependent: (queries, answers) => dependent(get, queries, answers, Math.floor(Math.random())),
    batched: (queries, answers) => answers.set(store.findMany(queries).values as never),
    binarySearch: (queries, answers) => search(sorted, queries, answers),
  };
}

/** The ns of a lookup, in each way. `sorted` is all the index's entries, of which there must be some. */
export function timeLookups<W extends LookupWay>(
  store: Store,
  sorted: Chunk,
  ways: W[],
): Record<W, Summary> {
  const runs = runsOf(store, sorted);
  const samples = ways.map((): number[] => []);
  const answers = newArray(store.valueType, LOOKUPS);
  for (let round = -WARM_UP_ROUNDS; round < ROUNDS; round++) {
    ways.forEach((way, w) => {
      const positions = Uint32Array.from(
        { length: LOOKUPS },
        () => Math.random() * sorted.keys.length,
      );
      const queries = reorder(sorted.keys, positions);
      const ns = timeSteps(LOOKUPS, () => {
        for (let i = 0; i < LOOKUPS; i += STRETCH) {
          runs[way](queries.subarray(i, i + STRETCH), answers.subarray(i, i + STRETCH));
        }
      });
      if (round >= 0) samples[w].push(ns);
      positions.forEach((position, i) => {
        const isFirst = sorted.keys[position - 1] !== queries[i];
        const expected = sorted.values[isFirst ? position : lowerBound(sorted.keys, queries[i])];
        if (!Object.is(answers[i], expected)) {
          throw new Error(`a ${way} lookup of ${queries[i]} gave a wrong answer`);
        }
      });
    });
  }
  return Object.fromEntries(ways.map((way, w) => [way, summarise(samples[w])])) as Record<
    W,
    Summary
  >;
}
