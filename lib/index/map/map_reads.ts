import * as at from "../../kernel/layout.ts";
import { exactKey } from "../../keys/ordinals.ts";
import type { Span } from "../../keys/span.ts";
import {
  copyInto,
  type NumberArray,
  type NumberType,
  type Scalar,
  TYPES,
} from "../../keys/types.ts";
import type { Partition } from "../../tree/partition.ts";
import { Paths } from "../../tree/paths.ts";
import type { Trees } from "../../tree/trees.ts";
import {
  answerByPartition,
  type Answers,
  type Columns,
  newAnswers,
  refuseNaN,
} from "../store/batches.ts";
import type { Neighbours, Pair } from "../store/sorted.ts";
import { Store } from "../store/store.ts";
import { drain } from "./drain.ts";
import { Renewer } from "./renewer.ts";

/** `getAll` takes up to this many values straight from the kernel's window. */
const FEW_VALUES = 127;
/** A key of a batch pays this share of what a single call does, as it takes less time. */
const BATCH_PAY = 1 / 16;

/** The reading half of a map's store. Batches need the index in memory as a whole. */
export abstract class MapReads extends Store {
  /** Those of each partition. */
  #paths!: Paths[];
  /** The only ones, while a call has no partition to choose and no renewal to pay for. */
  #sole?: Paths = undefined;
  #onSole?: (sole: Paths | undefined) => void = undefined;

  /** Reads pay for a renewal too, or one whose updates have stopped would hold its memory for good. */
  readonly renewer: Renewer;

  constructor(trees: Trees, valueType: NumberType, storeOver: (trees: Trees) => Store) {
    super(trees, valueType, trees.keyType);
    this.renewer = new Renewer(this, storeOver, () => this.#chooseSole());
    trees.onChange = () => {
      this.#bindPaths();
      this.renewer.noteChange();
    };
    this.#bindPaths();
  }

  get size(): number {
    return this.trees.entries;
  }

  override get memoryBytes(): number {
    return super.memoryBytes + (this.renewer.renewal?.memoryBytes ?? 0);
  }

  /** Tells one caller, now and after each change, the paths that it may use in the store's place. */
  watchSole(onSole: (sole: Paths | undefined) => void): void {
    this.#onSole = onSole;
    onSole(this.#sole);
  }

  /** The first value of a key. */
  get(query: Scalar): Scalar | undefined {
    return (this.#sole ?? this.#pathsToRead(query)).find.value(query);
  }

  has(query: Scalar): boolean {
    return this.get(query) !== undefined;
  }

  override floor(query: Scalar): Pair | undefined {
    return this.#nearest(query, 1);
  }

  override ceiling(query: Scalar): Pair | undefined {
    return this.#nearest(query, 0);
  }

  /**
   * `floor` with no allocation, from i64 keys to u32 values. It replaces an array's first key with
   * the one that it finds, and returns the value, or NaN if there is none.
   */
  floorInPlace(key: BigInt64Array): number {
    const sole = this.#sole;
    if (sole !== undefined) return sole.nearest.floorInPlace(key);
    const entry = this.floor(key[0]);
    if (entry) key[0] = entry[0] as bigint;
    return Number(entry?.[1]);
  }

  override getAll(query: Scalar, limit = Infinity): Scalar[] {
    return this.pathsOf(query).getFew(query, limit) ?? this.#scanValues(query, limit);
  }

  findMany(keys: NumberArray, into: Answers = newAnswers(this.valueType, keys.length)): Answers {
    const { values, found } = into;
    this.renewer.pay(keys.length * BATCH_PAY);
    this.#answerInWindows(keys, { values, found }, ({ kernel }, count) => kernel.findMany(count));
    return into;
  }

  override floorMany(keys: NumberArray, into = this.newNeighbours(keys.length)): Neighbours {
    return this.#nearestMany(keys, into, true);
  }

  override ceilingMany(keys: NumberArray, into = this.newNeighbours(keys.length)): Neighbours {
    return this.#nearestMany(keys, into, false);
  }

  read(span: Span, keys: NumberArray, values: NumberArray): number {
    const { trees, keyType, valueType } = this;
    const limit = Math.min(span.limit, keys.length, values.length);
    const target = { keys, values, keyType, valueType, count: 0, limit };
    const first = trees.indexOf(span.low);
    const last = trees.indexOf(span.high);
    for (let i = 0; i <= last - first; i++) {
      drain(trees.partitions[span.reverse ? last - i : first + i], span, target);
    }
    return target.count;
  }

  protected pathsOf(query: Scalar): Paths {
    return this.#paths[this.trees.indexOf(query)];
  }

  #bindPaths(): void {
    const { keyType, valueType, trees } = this;
    this.#paths = trees.partitions.map((partition) => new Paths(partition, keyType, valueType));
    this.#chooseSole();
  }

  #chooseSole(): void {
    const isSole = this.#paths.length === 1 && this.renewer.renewal === undefined;
    this.#sole = isSole ? this.#paths[0] : undefined;
    this.#onSole?.(this.#sole);
  }

  #pathsToRead(query: Scalar): Paths {
    if (this.renewer.renewal !== undefined) this.renewer.pay(1);
    return this.#paths[this.trees.indexOf(query)];
  }

  /** A floor or a ceiling may lie in a partition beyond the query's own. */
  #nearest(query: Scalar, isFloor: number): Pair | undefined {
    let entry = (this.#sole ?? this.#pathsToRead(query)).nearest.entry(query, isFloor);
    if (entry !== undefined) return entry;
    const way = isFloor ? -1 : 1;
    for (let i = this.trees.indexOf(query) + way; !entry && i in this.#paths; i += way) {
      entry = this.#paths[i].nearest.entry(query, isFloor);
    }
    return entry;
  }

  #scanValues(query: Scalar, limit: number): Scalar[] {
    const key = exactKey(query, this.keyType);
    if (key === undefined) return [];
    const partition = this.trees.partitions[this.trees.indexOf(key)];
    const { code } = TYPES[this.keyType];
    partition.scratch.setBounds(code, key, key);
    const count = partition.kernel.scan(code, 0, 0, Math.min(limit, FEW_VALUES));
    const values = count < FEW_VALUES
      ? partition.scratch.unload(at.VALUE_WINDOW, count, this.valueType)
      : this.entriesOf(key, limit).values;
    const all = new Array<Scalar>(values.length);
    for (let i = 0; i < all.length; i++) all[i] = values[i];
    return all;
  }

  #nearestMany(keys: NumberArray, into: Neighbours, isFloor: boolean): Neighbours {
    refuseNaN(keys);
    this.renewer.pay(keys.length * BATCH_PAY);
    const isDivided = this.trees.partitions.length > 1;
    // The caller may have the answers written over the queries.
    const isOverwritten = keys.buffer === into.keys.buffer || keys.buffer === into.values.buffer;
    const queries = isDivided && isOverwritten ? keys.slice() : keys;
    const { code } = TYPES[this.keyType];
    this.#answerInWindows(queries, into, ({ kernel }, count) => {
      kernel.nearestMany(count, Number(isFloor), code);
    });
    // What its own partition could not answer, another may.
    for (let i = 0; isDivided && i < queries.length; i++) {
      const entry = !into.found[i] && (isFloor ? this.floor(queries[i]) : this.ceiling(queries[i]));
      if (entry) [into.keys[i], into.values[i], into.found[i]] = [...entry, 1];
    }
    return into;
  }

  #answerInWindows(
    keys: NumberArray,
    into: Columns,
    answer: (partition: Partition, count: number) => void,
  ): void {
    const { trees, keyType, valueType } = this;
    answerByPartition(trees, keys, into, (index, keys, from, to, answers) => {
      const partition = trees.partitions[index];
      for (let start = from; start < to; start += at.WINDOW_ENTRIES) {
        const count = Math.min(to - start, at.WINDOW_ENTRIES);
        partition.scratch.load(at.KEY_WINDOW, keys, start, start + count, true);
        answer(partition, count);
        if (answers.keys) {
          copyInto(answers.keys, partition.scratch.unload(at.KEY_WINDOW, count, keyType), start);
        }
        copyInto(
          answers.values,
          partition.scratch.unload(at.VALUE_WINDOW, count, valueType),
          start,
        );
        answers.found!.set(partition.scratch.foundFlags(count), start);
      }
    });
  }
}
