import { describe } from "../errors.ts";
import { type RangeOptions, type Span, spanToDelete } from "../keys/span.ts";
import {
  type ArrayOf,
  type CompoundType,
  type Key,
  type KeyArray,
  type KeyType,
  type NumberType,
  type PartsQuery,
  type Query,
  type Scalar,
  type TypeOf,
  type ValueType,
} from "../keys/types.ts";
import { checkValueArray } from "../keys/values.ts";
import type { Explanation } from "../tree/inspect/explain.ts";
import type { Sample } from "./build/build_options.ts";
import { CONTENTS, Contents, type MapTable } from "./contents.ts";
import { entriesToInsert, findMany, neighboursOf } from "./map_batches.ts";
import {
  type CompoundOptions,
  contentsFromArrays,
  contentsFromSource,
  type EmptyOptions,
  type FromOptions,
  type Keys,
  type Values,
} from "./map_sources.ts";
import type {
  Entries,
  Entry,
  Given,
  KeyOf,
  KeysOf,
  Queries,
  QueryOf,
  Range,
  Stats,
  TypeOfKeys,
} from "./map_types.ts";
import { type Snapshot, snapshotOf } from "./saved/snapshot.ts";
import { WithShortcuts } from "./shortcuts.ts";
import { INSPECT, type Inspect, type InspectOptions, show } from "./show.ts";
import type { Answers } from "./store/batches.ts";
import type { Form } from "./store/sorted.ts";
import { TABLE } from "./table/stored_table.ts";

/**
 * An ordered map from numbers or text to values, which may hold a key more than once. Values are
 * numbers, or with the type "any" whatever you give it: `T` then says what they are. With a list of
 * types for its `keyType`, which is `P`, a key is an array with a part for each.
 *
 * A query among numbers may be any number or bigint: one that the key type cannot hold is
 * absent, and has its true floor and ceiling. Lookups take O(log n) at worst and a few cache misses
 * as a rule. Updates add an amortised O(log n).
 *
 * ```ts
 * import { CarmiMap } from "../../mod.ts";
 * import assert from "node:assert/strict";
 *
 * const map = CarmiMap.from(new BigUint64Array([30n, 10n, 20n]));
 * assert.equal(map.get(10n), 1);
 * assert.deepEqual(map.floor(25n), [20n, 2]);
 * ```
 */
export class CarmiMap<
  K extends KeyType = "f64",
  V extends ValueType = "f64",
  T = unknown,
  const P extends CompoundType = never,
> extends WithShortcuts implements Iterable<Entry<K, V, T, P>> {
  readonly #contents: Contents;
  /** That of the contents, one load nearer for each lookup. */
  #form!: Form;

  /** A copy, which shares nothing that can change but values of type "any". */
  constructor(map: CarmiMap<K, V, T, P>, options?: EmptyOptions<K, V>);
  /** A map of these pairs. As in a `Map`, the last value of a key is the one that stays. */
  constructor(
    entries: Iterable<Readonly<Entry<K, V, T, P>>> | null | undefined,
    options?: EmptyOptions<K, V>,
  );
  constructor(entries: Iterable<readonly [Query<K>, Scalar]>, options: EmptyOptions<K, V>);
  constructor(
    entries: Iterable<readonly [PartsQuery<NoInfer<P>>, Given<NoInfer<V>, T>]> | null | undefined,
    options: CompoundOptions<P, V>,
  );
  /** An empty map. */
  constructor(options: CompoundOptions<P, V>);
  constructor(options?: EmptyOptions<K, V> | Contents);
  constructor(source?: unknown, options?: object) {
    super();
    this.#contents = contentsFromSource(source, options);
    this.#take(this.#contents.front);
  }

  /** Builds a map over keys in any order. Equal keys keep their order. The arrays are not changed. */
  static from<
    A extends Keys,
    B extends Values = Float64Array,
    K extends KeyType = TypeOf<A>,
    V extends NumberType = Extract<TypeOf<B>, NumberType>,
  >(
    keys: A,
    options?: FromOptions<A, B, Sample<A>> & { keyType?: K; valueType?: V },
  ): CarmiMap<NoInfer<K>, NoInfer<V>>;
  /** The same with values of any kind. Say `valueType: "any"` if some may be numbers, or none given. */
  static from<A extends Keys, T, K extends KeyType = TypeOf<A>>(
    keys: A,
    options: FromOptions<A, readonly T[], Sample<A>> & { keyType?: K; valueType?: "any" },
  ): CarmiMap<NoInfer<K>, "any", T>;
  /** The same for compound keys. */
  static from<const P extends CompoundType, B extends Values = Float64Array>(
    keys: readonly PartsQuery<NoInfer<P>>[],
    options: FromOptions<Keys, B, readonly PartsQuery<NoInfer<P>>[]> & { keyType: P },
  ): CarmiMap<"f64", Extract<TypeOf<B>, NumberType>, unknown, P>;
  static from<const P extends CompoundType, T, V extends ValueType = "any">(
    keys: readonly PartsQuery<NoInfer<P>>[],
    options: FromOptions<Keys, readonly T[], readonly PartsQuery<NoInfer<P>>[]> & {
      keyType: P;
      valueType?: V;
    },
  ): CarmiMap<"f64", NoInfer<V>, T, P>;
  static from(keys: unknown, options: object = {}): unknown {
    return new CarmiMap(contentsFromArrays(keys, options));
  }

  /**
   * A map over what `share` gave, in any thread and with no copy. Every read works, and a change
   * throws a TypeError. The snapshot decides the types; the type arguments only tell the compiler.
   */
  static fromShared<
    K extends KeyType = NumberType,
    V extends NumberType = NumberType,
    P extends CompoundType = never,
  >(snapshot: Snapshot): CarmiMap<K, V, unknown, P> {
    return new CarmiMap<K, V, unknown, P>(Contents.ofSnapshot(snapshot));
  }

  /** Internal: what a copy is made of. */
  get [CONTENTS](): Contents {
    return this.#contents;
  }

  /** Internal: what is saved of the map. */
  get [TABLE](): MapTable {
    if (this.valueType !== "any") return this.#contents.table;
    throw new TypeError(
      `a map whose valueType is "any" cannot be saved or shared, since its values are the program's own ` +
        "objects. Save or send those yourself, and keep their positions in a map of numbers.",
    );
  }

  get keyType(): TypeOfKeys<K, P> {
    return (this.#contents.blueprint.compound?.types ?? this.#form.keyType) as TypeOfKeys<K, P>;
  }

  get valueType(): V {
    return this.#form.valueType as V;
  }

  /** The number of entries. A key counts as often as it is stored. */
  get size(): number {
    return this.#form.size;
  }

  /** All the memory that the map holds now, with room to grow. For a small map it is an estimate. */
  get memoryBytes(): number {
    return this.#form.memoryBytes;
  }

  /** The key's first value. */
  get(key: QueryOf<K, P>): Scalar<V, T> | undefined {
    return this.#form.get(key as Key) as Scalar<V, T> | undefined;
  }

  /** Every value of the key, in the order of their insertion. */
  getAll(key: QueryOf<K, P>): Scalar<V, T>[] {
    return this.#form.getAll(key as Key) as Scalar<V, T>[];
  }

  has(key: QueryOf<K, P>): boolean {
    return this.#form.has(key as Key);
  }

  /** The last entry at or below the key. */
  floor(key: QueryOf<K, P>): Entry<K, V, T, P> | undefined {
    return this.#form.floor(key as Key) as Entry<K, V, T, P> | undefined;
  }

  /** The first entry at or above the key. */
  ceiling(key: QueryOf<K, P>): Entry<K, V, T, P> | undefined {
    return this.#form.ceiling(key as Key) as Entry<K, V, T, P> | undefined;
  }

  /**
   * `get` for many keys, several times faster. An absent key has `found[i]` 0, and the value 0 or,
   * among "any" values, undefined. Given `into`, it fills and returns those arrays.
   */
  getMany(keys: Queries<K, P>, into?: Answers<ArrayOf<V, T>>): Answers<ArrayOf<V, T>> {
    return findMany(this.#form, keys, into) as Answers<ArrayOf<V, T>>;
  }

  /** `floor` for many keys, as `getMany` is for `get`. The result also has the keys that it found. */
  floorMany(keys: Queries<K, P>, into?: Entries<K, V, T, P>): Entries<K, V, T, P> {
    return neighboursOf(this.#form, keys, -1, into as never) as Entries<K, V, T, P>;
  }

  /** `ceiling` for many keys. */
  ceilingMany(keys: Queries<K, P>, into?: Entries<K, V, T, P>): Entries<K, V, T, P> {
    return neighboursOf(this.#form, keys, 1, into as never) as Entries<K, V, T, P>;
  }

  /** How many entries lie below the key. */
  rank(key: QueryOf<K, P>): number {
    return this.#form.rank(key as Key);
  }

  /** The entry at a position in the order. A negative position counts from the end. */
  at(position: number): Entry<K, V, T, P> | undefined {
    if (typeof position !== "number") {
      throw new TypeError(`a position must be a number, not ${describe(position)}`);
    }
    const whole = Math.trunc(position) + 0; // −0 + 0 is 0
    const index = whole < 0 ? whole + this.size : whole;
    return index >= 0 && index < this.size ? this.#form.at(index) as Entry<K, V, T, P> : undefined;
  }

  /**
   * The entries between the bounds, in order. The map may change meanwhile: the entries of the
   * current key come as they were when it was reached, and later keys as they are by then.
   */
  range(options?: Range<K, P>): Generator<Entry<K, V, T, P>, undefined> {
    return this.#form.iterate(this.#span(options), "entries") as Generator<
      Entry<K, V, T, P>,
      undefined
    >;
  }

  /** The bulk form of `range`. Fills the arrays from their start, and returns how many entries. */
  rangeInto(keys: KeysOf<K, P>, values: ArrayOf<V, T>, options?: Range<K, P>): number {
    this.#form.traits.checkArray(keys, "keys");
    checkValueArray(values, this.valueType, "values");
    return this.#form.read(this.#span(options), keys as KeyArray, values);
  }

  /** The entries of `range`, in new arrays. */
  toArrays(options?: Range<K, P>): { keys: KeysOf<K, P>; values: ArrayOf<V, T> } {
    return this.#form.readAll(this.#span(options)) as {
      keys: KeysOf<K, P>;
      values: ArrayOf<V, T>;
    };
  }

  /** How many entries `range` would give. */
  count(options?: Range<K, P>): number {
    return this.#form.count(this.#span(options));
  }

  [Symbol.iterator](): Generator<Entry<K, V, T, P>, undefined> {
    return this.range();
  }

  entries(options?: Range<K, P>): Generator<Entry<K, V, T, P>, undefined> {
    return this.range(options);
  }

  keys(options?: Range<K, P>): Generator<KeyOf<K, P>, undefined> {
    return this.#form.iterate(this.#span(options), "keys") as Generator<
      KeyOf<K, P>,
      undefined
    >;
  }

  values(options?: Range<K, P>): Generator<Scalar<V, T>, undefined> {
    return this.#form.iterate(this.#span(options), "values") as Generator<
      Scalar<V, T>,
      undefined
    >;
  }

  /** Calls `callback(value, key, map)` for each entry in order, by the rules of `range`. */
  forEach(
    callback: (value: Scalar<V, T>, key: KeyOf<K, P>, map: CarmiMap<K, V, T, P>) => void,
    thisArg?: unknown,
  ): void {
    if (typeof callback !== "function") {
      throw new TypeError(`forEach takes a function, not ${describe(callback)}`);
    }
    const bound = thisArg === undefined ? callback : callback.bind(thisArg);
    this.#form.forEach(bound as (value: unknown, key: unknown, map: this) => void, this);
  }

  /** Leaves one entry for the key, with this value. */
  set(key: QueryOf<K, P>, value: Given<V, T>): this {
    this.#formFor(1).set(key as Key, value);
    return this;
  }

  /** Adds an entry after any with an equal key. */
  insert(key: QueryOf<K, P>, value: Given<V, T>): this {
    this.#formFor(1).insert(key as Key, value);
    return this;
  }

  /** `insert` for each key and its value, in order. If one cannot be stored, none is. */
  insertMany(keys: Queries<K, P>, values: ArrayOf<V, T> | readonly Given<V, T>[]): this {
    const entries = entriesToInsert(this.#form, keys, values);
    this.#formFor(entries.keys.length).withEntries(entries);
    return this;
  }

  /** Removes every entry of the key. Returns whether there were any. */
  delete(key: QueryOf<K, P>): boolean {
    return this.#formFor(0).delete(key as Key) > 0;
  }

  /** Removes the entries between the bounds, and returns how many there were. */
  deleteRange(bounds: Omit<Range<K, P>, "reverse" | "limit">): number {
    const { size } = this;
    this.#formFor(0).deleteRange(
      spanToDelete(bounds as object, this.#form.spanOf(bounds as object)),
    );
    return size - this.size;
  }

  clear(): void;
  clear(range?: unknown): void {
    if (range !== undefined) throw new TypeError("clear removes everything: use deleteRange");
    this.#formFor(0).deleteRange(this.#span());
  }

  /** The cells of the row that a value stands for, in an index built from a table's rows. */
  row(value: Scalar | undefined): string[] | undefined {
    return this.#contents.row(Number(value));
  }

  /**
   * A snapshot for `postMessage` and `CarmiMap.fromShared`. It copies the entries once, in O(n), to
   * memory that all its readers share. Later changes to the map do not reach it.
   */
  share(): Snapshot {
    return snapshotOf(this[TABLE]);
  }

  /** The path of a lookup, with the predicted cost of each step. */
  explain(key: QueryOf<K, P>): Explanation {
    const { table, blueprint: { compound } } = this.#contents;
    return table.store.explain(compound ? compound.cutAt(key, false) ?? "" : key as Key);
  }

  /** What `carmi stats --json` prints. O(n) after a change. */
  stats(): Stats<K, V, P> {
    const stats = structuredClone(this.#contents.table.stats);
    const types: object = { keyType: this.keyType, valueType: this.valueType };
    return { ...stats, ...types } as Stats<K, V, P>;
  }

  /** Checks every invariant in O(n). Throws a DamagedIndexError that names the first broken one. */
  verify(): void {
    this.#contents.verify();
  }

  get [Symbol.toStringTag](): string {
    return "CarmiMap";
  }

  /** What `console.log` shows on Deno and Node. */
  [INSPECT](depth: number | null, options: InspectOptions, inspect: Inspect): string {
    return show(this.#form, this.keyType, depth, options, inspect);
  }

  #formFor(more: number): Form {
    const form = this.#contents.formFor(more);
    if (form !== this.#form) this.#take(form);
    return form;
  }

  #take(form: Form): void {
    this.#form = form;
    WithShortcuts.follow(this, form, METHODS);
  }

  #span(options: object = {}): Span<KeyType> {
    return this.#form.spanOf(options as RangeOptions);
  }
}

/** As they were before any program could replace them. */
const METHODS = Object.getOwnPropertyDescriptors(CarmiMap.prototype);
