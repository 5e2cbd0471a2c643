import { type SavedArrays, Section } from "../../arrays/section.ts";
import { buildPartitions, buildTrees, type StoreOptions } from "../../construction/build_trees.ts";
import { TrainingQueries } from "../../construction/training.ts";
import { DamagedIndexError } from "../../errors.ts";
import { concatenated } from "../../keys/arrays.ts";
import { keyBeyond } from "../../keys/ordinals.ts";
import { firstOutOfOrder, reorder, sortKeys } from "../../keys/sort.ts";
import type { Span } from "../../keys/span.ts";
import {
  checkArray,
  checkEntries,
  lowerBound,
  newArray,
  type NumberArray,
  type NumberType,
  type Scalar,
  typeOfArray,
  TYPES,
} from "../../keys/types.ts";
import type { IndexStats } from "../../tree/inspect/stats.ts";
import { verifyTrees } from "../../tree/inspect/verify.ts";
import { guesserOf, isKey } from "../../tree/paths.ts";
import { type Recipe, resolveRecipe } from "../../tree/settings.ts";
import type { Trees } from "../../tree/trees.ts";
import { answerByPartition, type Answers, newAnswers } from "../store/batches.ts";
import type { Chunk } from "../store/sorted.ts";
import { type Saved, Store } from "../store/store.ts";
import { type Search, searchIn, searchMany } from "./last_mile.ts";
import * as at from "../../kernel/layout.ts";

/** Appended keys get a tree once there are this many. Until then a binary search finds them. */
const MAX_TAIL = 8192;
/** How many keys are read at a time to check their order. */
const VERIFIED_KEYS = 4096;

function checkSorted(keys: NumberArray, from: number, to: number): void {
  const position = firstOutOfOrder(keys, from, to);
  if (position < 0) return;
  const fault = Number.isNaN(keys[position]) ? "is NaN" : "is below the one before it";
  throw new RangeError(`the keys must be sorted, but the one at position ${position} ${fault}`);
}

/** External array leaves over a sorted array that is not copied. */
export class ExternalStore extends Store {
  #keys: Section<NumberArray>;
  readonly #values?: Section<NumberArray>;
  #size: number;
  #search!: Search;
  /** `bound(query, false)`, faster, for an index that is in memory as a whole. */
  lowerBound!: (query: Scalar) => number;

  /** Without `values`, a key's value is its position. */
  constructor(trees: Trees, keys: Section<NumberArray>, values?: Section<NumberArray>) {
    super(trees, values ? typeOfArray(values.array) : "f64", trees.keyType);
    this.#keys = keys;
    this.#values = values;
    this.#size = keys.length;
    keys.whenLoaded(() => this.#bindSearch());
  }

  static open(trees: Trees, valueType: NumberType, saved: SavedArrays): ExternalStore {
    const take = (name: string, type: NumberType) =>
      saved.take(name, TYPES[type].Array, trees.entries);
    const keys = take("keys", trees.keyType);
    return new ExternalStore(
      trees,
      keys,
      saved.has("values") ? take("values", valueType) : undefined,
    );
  }

  static build(
    keys: NumberArray,
    options: StoreOptions,
    recipe: Recipe = resolveRecipe(options, true),
  ): ExternalStore {
    checkEntries(keys, options.values);
    checkSorted(keys, 0, keys.length);
    const trees = buildTrees(keys, undefined, recipe, options);
    return new ExternalStore(
      trees,
      new Section(keys),
      options.values && new Section(options.values),
    );
  }

  /** Builds over a sorted copy of the keys. Values are kept only if they are not their positions. */
  static sortAndBuild(
    unsorted: NumberArray,
    options: StoreOptions,
    recipe?: Recipe,
  ): ExternalStore {
    const { keys, order } = sortKeys(unsorted);
    const values = order && options.values
      ? reorder(options.values, order)
      : options.values ?? (order && new Float64Array(order));
    const arePositions = values instanceof Float64Array &&
      values.every((value, i) => Object.is(value, i));
    return ExternalStore.build(
      keys,
      { ...options, values: arePositions ? undefined : values },
      recipe,
    );
  }

  get keys(): NumberArray {
    return this.#keys.array;
  }

  get values(): NumberArray | undefined {
    return this.#values?.array;
  }

  override saved(): Saved {
    return { fields: {}, arrays: { keys: this.keys.subarray(0, this.#size), values: this.values } };
  }

  valueAt(position: number): Scalar {
    return this.#values ? this.#values.at(position) : position;
  }

  get size(): number {
    return this.#size;
  }

  /** The position of the first key at or above the query, or above it if `strict`. */
  bound(query: Scalar, strict: boolean): number {
    const key = keyBeyond(query, this.keyType, 1, strict);
    if (key === undefined) return this.#size;
    return this.trees.isLoaded ? this.lowerBound(key) : this.#boundOnDisk(key);
  }

  lowerBoundMany(
    queries: NumberArray,
    into: Uint32Array = newArray("u32", queries.length),
  ): Uint32Array {
    const { trees } = this;
    const sorted = { keys: this.keys, size: this.#size, search: this.#search };
    const ownQueries = queries.buffer === into.buffer ? queries.slice() : queries;
    answerByPartition(
      trees,
      ownQueries,
      { values: into },
      (index, queries, from, to, { values }) => {
        const partition = trees.partitions[index];
        const base = trees.entriesBefore(index);
        for (let start = from; start < to; start += at.WINDOW_ENTRIES) {
          const end = Math.min(start + at.WINDOW_ENTRIES, to);
          partition.scratch.load(at.KEY_WINDOW, queries, start, end, true);
          partition.kernel.guessMany(end - start);
          const { u32 } = partition.scratch.views;
          const positions = values.subarray(start, end) as Uint32Array;
          for (let i = 0; i < positions.length; i++) positions[i] = base + u32[at.WORK / 4 + i];
          searchMany(sorted, queries.subarray(start, end), positions);
        }
      },
    );
    return into;
  }

  findMany(queries: NumberArray): Answers {
    const { values, found } = newAnswers(this.valueType, queries.length);
    this.lowerBoundMany(queries).forEach((position, i) => {
      if (position === this.#size || this.keys[position] !== queries[i]) return;
      found[i] = 1;
      values[i] = this.valueAt(position);
    });
    return { values, found };
  }

  read(span: Span, keys: NumberArray, values: NumberArray): number {
    const from = this.bound(span.low, false);
    const to = this.bound(span.high, true);
    const count = Math.min(to - from, span.limit, keys.length, values.length);
    const start = span.reverse ? to - count : from;
    if (count <= 0) return 0;
    const storedKeys = this.#keys.read(start, start + count);
    const storedValues = this.#values?.read(start, start + count);
    for (let i = 0; i < count; i++) {
      const place = span.reverse ? count - 1 - i : i;
      keys[i] = storedKeys[place];
      values[i] = storedValues ? storedValues[place] : start + place;
    }
    return count;
  }

  count({ low, high, limit }: Span): number {
    return Math.min(this.bound(high, true) - this.bound(low, false), limit);
  }

  /** Takes in the keys from the old size up to `length`. The earlier ones must be unchanged. */
  extend(keys: NumberArray, length: number): void {
    checkArray(keys, this.keyType, "keys");
    checkEntries(keys);
    if (!(Number.isInteger(length) && length >= this.#size && length <= keys.length)) {
      throw new RangeError(`length must be from ${this.#size} to ${keys.length}, not ${length}`);
    }
    if (this.values) throw new TypeError("cannot extend an index that holds values of its own");
    checkSorted(keys, this.#size, length);
    if (length - this.trees.entries >= MAX_TAIL) this.#indexTail(keys, length);
    const isMoved = keys !== this.keys;
    this.#keys = new Section(keys);
    this.#size = length;
    if (isMoved) this.#bindSearch();
    this.version++;
  }

  withEntries(entries: Chunk, onProgress?: (done: number) => void): Store {
    const old = this.readAll();
    const keys = concatenated(old.keys, entries.keys);
    return this.#rebuilt({ keys, values: concatenated(old.values, entries.values) }, onProgress);
  }

  withoutKeys(doomed: Iterable<Scalar>): Store {
    const isGone = new Uint8Array(this.#size);
    const { keys, values } = this.readAll();
    for (const key of doomed) isGone.fill(1, this.bound(key, false), this.bound(key, true));
    let kept = 0;
    for (let i = 0; i < this.#size; i++) {
      keys[kept] = keys[i];
      values[kept] = values[i];
      kept += 1 - isGone[i];
    }
    return this.#rebuilt({ keys: keys.subarray(0, kept), values: values.subarray(0, kept) });
  }

  /** Gives every appended key a place in a tree. */
  settle(): void {
    if (this.trees.entries < this.#size) this.#indexTail(this.keys, this.#size);
  }

  override measure(): IndexStats {
    this.settle();
    const { keys, values } = this;
    const externalBytes = this.#size * keys.BYTES_PER_ELEMENT;
    let distinctKeys = Math.min(this.#size, 1);
    for (let i = 1; i < this.#size; i++) if (keys[i] !== keys[i - 1]) distinctKeys++;
    return {
      ...super.measure(),
      distinctKeys,
      externalBytes: externalBytes + (values?.byteLength ?? 0),
    };
  }

  verify(): void {
    for (let from = 0; from < this.#size; from += VERIFIED_KEYS) {
      const keys = this.#keys.read(from, Math.min(from + VERIFIED_KEYS + 1, this.#size));
      const disorder = firstOutOfOrder(keys);
      if (disorder < 0) continue;
      throw new DamagedIndexError(`the key at position ${from + disorder} is out of order`);
    }
    verifyTrees(this.trees, this.#keys);
  }

  /** The sorted array has no gaps to take a change, so the whole index is built again. */
  #rebuilt({ keys, values }: Chunk, onProgress?: (done: number) => void): ExternalStore {
    return ExternalStore.sortAndBuild(keys, { values, onProgress }, this.trees.recipe);
  }

  /** Closures, whose search and guess V8 treats as constants. A key past the trees gets a guess near the tail. */
  #bindSearch(): void {
    const { trees, keyType } = this;
    const { code } = TYPES[keyType];
    const search = this.#search = searchIn(this.keys);
    const guessers = trees.partitions.map((partition) => guesserOf(partition, keyType));
    const bases = guessers.map((_, index) => trees.entriesBefore(index));
    const guessAcross = (key: Scalar) => {
      const index = trees.indexOf(key);
      return bases[index] + guessers[index](key);
    };
    const guess = guessers.length === 1 ? guessers[0] : guessAcross;
    this.lowerBound = (query) =>
      isKey(code, query) ? search(query, guess(query), this.#size) : this.bound(query, false);
  }

  /** Reads only the key's leaf. A saved index has no tail. */
  #boundOnDisk(key: Scalar): number {
    const index = this.trees.indexOf(key);
    const partition = this.trees.partitions[index];
    const base = this.trees.entriesBefore(index);
    const [start, , , end] = partition.locate(TYPES[this.keyType].code, key);
    // A leaf of equal keys has any length.
    const isOneKey = end > start && this.#keys.at(base + start) === this.#keys.at(base + end - 1);
    if (isOneKey) return base + (this.#keys.at(base + start) < key ? end : start);
    return base + start + lowerBound(this.#keys.read(base + start, base + end), key);
  }

  /** The tail takes in each partition before it that is not twice its size, so they stay few. */
  #indexTail(keys: NumberArray, length: number): void {
    const { trees, keyType } = this;
    const { partitions, recipe } = trees;
    let from = trees.entries;
    let kept = partitions.length;
    for (; kept > 0; from -= partitions[--kept].entries) {
      const { entries } = partitions[kept - 1];
      const isFull = entries + length - from > recipe.settings.partitionEntries;
      if (entries > 0 && (entries >= 2 * (length - from) || isFull)) break;
    }
    const training = TrainingQueries.even(keys.subarray(from, length), from);
    const parts = buildPartitions({ keyType, recipe, training, indexEntries: length });
    // The partition before is listed again only to give it its bound.
    const before = partitions.slice(Math.max(kept - 1, 0), kept);
    trees.replace(kept - before.length, partitions.length - kept + before.length, {
      partitions: [...before, ...parts.partitions],
      bounds: [...before.map(() => keys[from - 1]), ...parts.bounds],
    });
    this.#bindSearch();
  }
}
