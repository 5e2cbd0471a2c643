import { buildTrees, type StoreOptions } from "../../construction/build_trees.ts";
import { checkQuery, checkStorable, exactKey, keyBeyond } from "../../keys/ordinals.ts";
import { reorder, sortKeys } from "../../keys/sort.ts";
import type { Span } from "../../keys/span.ts";
import {
  checkEntries,
  type NumberArray,
  type NumberType,
  type Scalar,
  typeOfArray,
  TYPES,
} from "../../keys/types.ts";
import type { IndexStats } from "../../tree/inspect/stats.ts";
import { refuseNaN } from "../store/batches.ts";
import { verifyTrees } from "../../tree/inspect/verify.ts";
import { isKey } from "../../tree/paths.ts";
import { type Recipe, resolveRecipe } from "../../tree/settings.ts";
import type { Trees } from "../../tree/trees.ts";
import type { Chunk, Pair } from "../store/sorted.ts";
import { removeKey, removeMost } from "./deletes.ts";
import { insertAll, insertRefused } from "./inserts.ts";
import { MapReads } from "./map_reads.ts";
import { countByScan, entryAt, rankOf } from "./ranks.ts";
import { verifyReads } from "./verify_reads.ts";
import * as at from "../../kernel/layout.ts";

const { INSERTED, REPLACED } = at;
/** Upkeep looks at a partition after one insert in 128, and after any that the kernel refuses. */
const REVIEW_MASK = 127;

/** Entries in CF array leaves. */
export class MapStore extends MapReads {
  readonly #keyCode: number;
  readonly #valueCode: number;
  /** Holds an entry that the kernel has refused, or that a renewal must hear of. */
  readonly #arrival = this.newChunk(1);

  constructor(trees: Trees, valueType: NumberType) {
    super(trees, valueType, (trees) => new MapStore(trees, valueType));
    this.#keyCode = TYPES[trees.keyType].code;
    this.#valueCode = TYPES[valueType].code;
  }

  static build(
    unsorted: NumberArray,
    options: StoreOptions,
    recipe: Recipe = resolveRecipe(options, false),
  ): MapStore {
    checkEntries(unsorted, options.values);
    const { keys, order } = sortKeys(unsorted);
    const values = options.values && order ? reorder(options.values, order) : options.values;
    const trees = buildTrees(keys, { keys, values, positions: order }, recipe, options);
    return new MapStore(trees, values ? typeOfArray(values) : "f64");
  }

  /** A map in its file keeps no ranks: filling them in would read every node. */
  count(span: Span): number {
    const { trees } = this;
    if (span.limit === 0 || !trees.isLoaded) return countByScan(trees, span);
    return Math.min(rankOf(trees, span.high, 1) - rankOf(trees, span.low, 0), span.limit);
  }

  rank(query: Scalar): number {
    const key = keyBeyond(checkQuery(query), this.keyType, 1, false);
    return key === undefined ? this.size : rankOf(this.trees, key, 0);
  }

  at(position: number): Pair {
    return entryAt(this, position);
  }

  override countToRead(span: Span): number {
    return countByScan(this.trees, span);
  }

  /** Running out of memory leaves the entries as they were. */
  insert(key: Scalar, value: Scalar): void {
    this.#write(key, value, false);
  }

  set(key: Scalar, value: Scalar): void {
    this.#write(key, value, true);
  }

  /** Returns how many entries the key had. */
  delete(query: Scalar): number {
    const key = isKey(this.#keyCode, query) ? query : exactKey(query, this.keyType);
    const removed = key === undefined ? 0 : removeKey(this, this.#keyCode, key, 0);
    if (removed === 0) return 0;
    const { renewer } = this;
    renewer.removed(key!);
    renewer.pay(removed);
    renewer.review(this.trees.indexOf(key!));
    return removed;
  }

  withEntries(entries: Chunk, onProgress?: (done: number) => void): this {
    const { renewer } = this;
    const { keys } = entries;
    refuseNaN(keys);
    // A renewal that has only begun has no room for a large batch, so that pays first.
    renewer.pay(keys.length);
    renewer.holdFor(entries, () => insertAll(this, entries, onProgress));
    renewer.reviewAll(keys.at(-1));
    return this;
  }

  withoutKeys(keys: Iterable<Scalar>): this {
    for (const key of keys) this.delete(key);
    return this;
  }

  override deleteRange(span: Span): this {
    return span.limit > 0 ? this.withoutKeys(removeMost(this, span)) : this;
  }

  verify(): void {
    verifyTrees(this.trees);
    verifyReads(this);
  }

  override measure(): IndexStats {
    this.renewer.settle();
    return super.measure();
  }

  #write(key: Scalar, value: Scalar, replaces: boolean): void {
    if (!isKey(this.#keyCode, key)) key = checkStorable(key, this.keyType, "key");
    if (!isKey(this.#valueCode, value)) value = checkStorable(value, this.valueType, "value");
    const outcome = this.pathsOf(key).write(key, value, replaces);
    const isQuiet = (++this.version & REVIEW_MASK) !== 0 && this.renewer.renewal === undefined;
    if (isQuiet && (outcome === INSERTED || outcome === REPLACED)) return;
    this.#afterWrite(key, value, outcome);
  }

  #afterWrite(key: Scalar, value: Scalar, outcome: number): void {
    const { renewer, trees } = this;
    const arrival = this.#arrival;
    arrival.keys[0] = key;
    arrival.values[0] = value;
    const isReplaced = outcome === REPLACED || outcome === at.REPLACED_FIRST;
    if (isReplaced) renewer.removed(key);
    else if (outcome !== INSERTED) insertRefused(this, trees.indexOf(key), arrival, outcome);
    const removed = outcome === at.REPLACED_FIRST ? removeKey(this, this.#keyCode, key, 1) : 0;
    renewer.inserted(arrival);
    renewer.pay(1 + removed);
    renewer.review(trees.indexOf(key), isReplaced ? undefined : key);
  }
}
