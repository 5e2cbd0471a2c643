// The first half of a renewal: copies the keys, guesses those to come, and chooses roots for them all.

import { type BuildInput, rootPartition } from "../../construction/build_partition.ts";
import { partitionEnds, partitionKeys } from "../../construction/build_trees.ts";
import { inPieces, type Work } from "../../construction/work.ts";
import { defaultLambda } from "../../cost/model.ts";
import * as at from "../../kernel/layout.ts";
import { copyInto, newArray, type NumberArray, type Scalar } from "../../keys/types.ts";
import type { Partition } from "../../tree/partition.ts";
import type { Recipe, Settings } from "../../tree/settings.ts";
import type { Partitions } from "../../tree/trees.ts";
import type { EntryReader } from "./entry_reader.ts";
import { CROWDING, type Guess, guessAfter, writeGuess } from "./future_keys.ts";
import { inputFor } from "./rebuild.ts";
import { CACHED_ENTRIES } from "./renewal_rules.ts";

/** Room for the keys that come while the others are copied. */
const SPARE_SHARE = 1 / 16;
/** Freeing the copy is a piece of work by itself, like passing over this share of its keys. */
const FREEING_SHARE = 1 / 128;
/** Guessed keys get home blocks, so they are at most this share of the stored ones. */
const FUTURE_SHARE = 0.8;
/** The next renewal is to be done before the last of them are used up. */
const HORIZON_SHARE = 0.08;
/** The growth to make room for in a partition that has been growing. */
const STEADY_GROWTH = 0.6;
/** A partition turns over if its updates are this many times its gain or loss. */
const TURNOVER = 8;
/** So few entries stay in the cache, where predicting their blocks gains little. */
const TURNOVER_ENTRIES = 2 ** 15;
/** How full the leaves of a small map begin if it is growing. */
const ROOMY_FILL = 0.48;

/** What a renewal replaces, and the last key that was inserted there. */
export interface Estate {
  readonly old: Partition[];
  readonly newest?: Scalar;
}

export interface Roots extends Partitions {
  /** What the partitions' leaves are to be built with. */
  settings: Settings;
}

function sum(partitions: Partition[], figure: (partition: Partition) => number): number {
  return partitions.reduce((sum, partition) => sum + figure(partition), 0);
}

/**
 * What the updates so far say about the next. A leaf that outgrows its home blocks, or whose keys
 * move away, leaves them empty until the next renewal.
 */
function recipeForTrend(old: Partition[], input: BuildInput): Recipe {
  const { recipe, recipe: { settings } } = input;
  const changed = (changes: Partial<Settings>) => ({
    ...recipe,
    settings: { ...settings, ...changes },
  });
  const entries = sum(old, ({ entries }) => entries);
  const gain = entries - sum(old, (partition) => partition.word(at.BUILT_ENTRIES));
  const changes = sum(old, (partition) => partition.counter(at.CHANGES));
  if (gain <= changes / 2 || settings.growth === 0) {
    const isTurningOver = changes > TURNOVER * Math.abs(gain);
    return isTurningOver && entries < TURNOVER_ENTRIES ? changed({ prefetch: false }) : recipe;
  }
  const growth = Math.max(settings.growth, STEADY_GROWTH);
  const isFree = recipe.lambda === undefined && settings.rootChildren === 0;
  if (!isFree || entries > CACHED_ENTRIES || old.length > 1) return changed({ growth });
  // Choosing a root takes a small map longer than filling it, so it simply gets room to double.
  const rootChildren = Math.ceil(entries / (ROOMY_FILL * settings.leafCapacity));
  return {
    ...changed({ growth, rootChildren }),
    lambda: defaultLambda(Math.max(input.indexEntries, CACHED_ENTRIES)),
  };
}

/** Fills the start of an array, and returns how many keys that took. */
function* copyKeys(reader: EntryReader, into: NumberArray): Work<number> {
  for (let count = 0;;) {
    const keys = reader.peek().keys.subarray(0, into.length - count);
    copyInto(into, keys, count);
    count += keys.length;
    if (keys.length < reader.buffer.keys.length) return count;
    reader.pass(keys.length);
    yield keys.length / 2;
  }
}

/** Moves up the stored keys that lie above the guessed ones, and writes those in the gap. */
function* addGuess(keys: NumberArray, stored: number, guess: Guess): Work {
  const { place, count } = guess;
  yield* inPieces(stored - place, (from, to) => {
    keys.copyWithin(stored - to + count, stored - to, stored - from);
  });
  yield* inPieces(count, (from, to) => writeGuess(guess, keys.subarray(place), from, to));
}

/** The partitions that are to take the entries of a reader's span. All their leaves are to be built. */
export function* heirRoots(reader: EntryReader, estate: Estate): Work<Roots> {
  const { store, store: { keyType, trees: { recipe } }, span } = reader;
  const entries = sum(estate.old, ({ entries }) => entries);
  const changes = sum(estate.old, (partition) => partition.counter(at.CHANGES));
  const expected = Math.floor(Math.min(2 * changes * CROWDING, FUTURE_SHARE * entries));
  const room = Math.ceil(entries * (1 + SPARE_SHARE));
  const all = newArray(keyType, room + expected);
  const stored = yield* copyKeys(reader, all.subarray(0, room));

  // Guessed keys must not be what divides a partition.
  const most = Math.min(expected, partitionKeys(recipe) - stored);
  const guess = estate.newest === undefined
    ? undefined
    : guessAfter(all.subarray(0, stored), estate.newest, most, span);
  if (guess) yield* addGuess(all, stored, guess);
  const keys = all.subarray(0, stored + (guess?.count ?? 0));
  const input = inputFor(store, { keys }, store.size - sum(estate.old, ({ entries }) => entries));
  // Guessed keys are all the growth that is expected.
  input.recipe = guess
    ? { ...input.recipe, settings: { ...input.recipe.settings, growth: 0 } }
    : recipeForTrend(estate.old, input);
  const { settings } = input.recipe;

  const roots: Roots = { partitions: [], bounds: [], settings };
  let from = 0;
  for (const to of partitionEnds(keys, recipe)) {
    roots.partitions.push((yield* rootPartition(input, from, to)).partition);
    if (from > 0) roots.bounds.push(keys[from - 1]);
    from = to;
  }
  if (guess) {
    const last = guess.place + guess.count - 1;
    const margin = Math.floor(HORIZON_SHARE * guess.count);
    roots.partitions[0].horizon = guess.step > 0
      ? [keys[last - margin], keys[last]]
      : [keys[guess.place], keys[guess.place + margin]];
  }
  // Where the host can, this frees the copy now, before the new blocks take their memory.
  yield stored * FREEING_SHARE;
  (all.buffer as ArrayBuffer).transfer?.(0);
  yield stored * FREEING_SHARE;
  return roots;
}
