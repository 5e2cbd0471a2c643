import { DamagedIndexError, describe } from "../../errors.ts";
import { Compound } from "../../keys/compound.ts";
import type { KeyTraits } from "../../keys/key_traits.ts";
import { type Span, spanOf } from "../../keys/span.ts";
import { pastPrefix } from "../../keys/text_keys.ts";
import { areEqual, TRAITS } from "../../keys/traits.ts";
import type { Key, KeyArray, KeyType, NumberType, Scalar } from "../../keys/types.ts";
import type { Explanation } from "../../tree/inspect/explain.ts";
import type { IndexStats } from "../../tree/inspect/stats.ts";
import { Rows } from "../rows/rows.ts";
import type { Chunk, Pair } from "../store/sorted.ts";
import type { AnyStore, Saved } from "../store/store.ts";
import type { Origin } from "./origin.ts";

/** An entry of a table, in a form that only the table understands. */
export type Hit = Pair<KeyType> | number;

/** The id of an entry that has neither a row nor a range. */
export const NO_ID = -1;

/** A query that is no key of the type. The keys at or below it are those at or below `floor`. */
export interface Between {
  floor: Key;
  ceiling: Key;
  /** Of a query that is a range itself. */
  end?: Key;
}

/** One way to choose entries. A batch needs the whole index in memory. */
export interface Rule<H extends Hit = Hit> {
  ofKey(key: Key): H | undefined;
  ofQuery(query: Between): H | undefined;
  ofKeys(keys: KeyArray): (i: number) => H | undefined;
  /** The same, sooner, for compound keys by their parts. It finds no entry of another group. */
  ofParts?(groups: string[], lasts: KeyArray): (i: number) => H | undefined;
  /** Of a rule that finds covering entries: all of them, given the one that it chose. */
  all?(query: Key | Between, chosen: H): H[];
}

export interface NewEntries extends Chunk<KeyType> {
  ends?: KeyArray | Key[];
}

/** What an index keeps of the file that it was built from. */
export interface Provenance {
  origin: Origin;
  rows?: Rows;
}

function countOf(items: Iterable<unknown>): number {
  let count = 0;
  for (const _ of items) count++;
  return count;
}

/**
 * What an index file holds: entries, a store that finds them, and their rows. Commands and files know
 * an index only by this class, so a new form of table is a subclass and a line in saved/open_table.ts.
 */
export abstract class StoredTable<H extends Hit = Hit, S extends AnyStore = AnyStore>
  implements Provenance {
  readonly origin: Origin;
  readonly rows?: Rows;
  /** Set if its keys are the text of compound ones. */
  readonly compound?: Compound;
  #stats?: { version: number; stats: IndexStats<KeyType> };

  constructor(readonly store: S, { origin, rows }: Provenance) {
    this.origin = origin;
    this.rows = rows;
    this.compound = origin.parts && new Compound(origin.parts);
    if (rows) rows.compound = this.compound;
  }

  /** Whether a query matches the entries that cover it, and not those of an equal key. */
  abstract readonly covers: boolean;
  abstract get size(): number;
  abstract get valueType(): NumberType;

  /** A small whole number that stands for the entry's row or range, or NO_ID. All are below `ids`. */
  abstract idOf(hit: H): number;
  abstract get ids(): number;
  abstract keyOf(hit: H): Key;
  /** The end of the entry's range, which may be open, or else its key. */
  abstract endOf(hit: H): Key;
  abstract valueAt(hit: H): Scalar;

  /** The entries whose keys lie in a span. Those of one key are in the order of their input. */
  abstract in(span: Span<KeyType>): Iterable<H>;
  abstract count(span: Span<KeyType>): number;
  /** Without a side: the entry that matches. With one: the last at or below, or the first at or above. */
  abstract rule(side?: "floor" | "ceiling"): Rule<H>;

  // A change gives a table to be used in the place of this one.

  /** Each entry comes after any equal ones. */
  abstract with(added: NewEntries, onProgress?: (done: number) => void): StoredTable<H>;
  /** Without the entries of these keys. Where a key has an end, only those that have it too. */
  abstract without(
    keys: ArrayLike<Key> & Iterable<Key>,
    ends?: ArrayLike<Key | undefined>,
  ): StoredTable<H>;
  abstract withoutSpans(spans: Span<KeyType>[]): StoredTable<H>;

  /** What it saves besides its trees and its rows. */
  abstract saved(): Saved;
  protected abstract measure(): IndexStats<KeyType>;
  protected abstract verifyEntries(): void;

  get keyType(): KeyType {
    return this.store.keyType;
  }

  get traits(): KeyTraits {
    return TRAITS[this.keyType];
  }

  get isLoaded(): boolean {
    return this.store.trees.isLoaded;
  }

  /** Whether other threads may read it. It cannot change then. */
  get isShared(): boolean {
    return this.store.trees.partitions[0].isShared;
  }

  /** Computed once after each change, or given by the file that the index came from. */
  get stats(): IndexStats<KeyType> {
    if (this.#stats?.version !== this.store.version) {
      const stats = { ...this.measure(), rowBytes: this.rows?.byteLength ?? 0 };
      if (this.compound) stats.groups = countOf(this.groupsFrom(""));
      this.stats = stats;
    }
    return this.#stats!.stats;
  }

  set stats(stats: IndexStats<KeyType>) {
    this.#stats = { version: this.store.version, stats };
  }

  all(): Iterable<H> {
    return this.in(spanOf({}, this.keyType));
  }

  /** The text of each group whose keys begin with a prefix. Only for compound keys. */
  *groupsFrom(prefix: string, reverse = false): Generator<string> {
    for (let from: string | undefined = reverse ? undefined : prefix;;) {
      const [hit] = this.in(
        spanOf({ prefix, [reverse ? "lt" : "gte"]: from, reverse, limit: 1 }, "text"),
      );
      if (hit === undefined) return;
      const group = this.compound!.groupOf(this.keyOf(hit) as string);
      yield group;
      from = reverse ? group : pastPrefix(group);
      if (from === undefined) return;
    }
  }

  /** Whether an entry is of a group. Without compound keys, all are of the group "". */
  isIn(hit: H, group: string): boolean {
    return group === "" || (this.keyOf(hit) as string).startsWith(group);
  }

  /** An entry's key without its group. */
  lastOf(hit: H): Key {
    return this.compound ? this.compound.lastOf(this.keyOf(hit) as string) : this.keyOf(hit);
  }

  haveOneKey(one: H, other: H): boolean {
    return areEqual(this.traits, this.keyOf(one), this.keyOf(other));
  }

  explain(key: Key): Explanation {
    return this.store.explain(key);
  }

  /** The entries with the key of this one. */
  equalTo(hit: H, limit = Infinity): H[] {
    const key = this.keyOf(hit);
    return [...this.in(spanOf({ gte: key, lte: key, limit }, this.keyType))];
  }

  rowOf(hit: H): string[] | undefined {
    return this.rows?.get(Number(this.valueAt(hit)), this.keyOf(hit), this.endOf(hit));
  }

  /** Throws a DamagedIndexError that names the first broken invariant. */
  verify(): void {
    this.verifyEntries();
    for (const hit of this.compound ? this.all() : []) {
      if (this.compound!.isSound(this.keyOf(hit) as string)) continue;
      throw new DamagedIndexError(`the key ${describe(this.keyOf(hit))} does not have its parts`);
    }
    for (const hit of this.rows ? this.all() : []) {
      const value = this.valueAt(hit);
      if (this.rows!.has(Number(value))) continue;
      throw new DamagedIndexError(
        `the key ${this.keyOf(hit)} has the value ${value}, but no such row is stored`,
      );
    }
  }
}

/** The property under which the public classes keep their table. */
export const TABLE: unique symbol = Symbol("table");
