import { Compound } from "../../keys/compound.ts";
import type { KeyTraits } from "../../keys/key_traits.ts";
import { type Span, spanOf } from "../../keys/span.ts";
import { pastPrefix } from "../../keys/text_keys.ts";
import { areEqual, TRAITS } from "../../keys/traits.ts";
import type { Key, KeyArray, KeyType, NumberType, Scalar } from "../../keys/types.ts";
import type { Explanation } from "../../tree/inspect/explain.ts";
import type { IndexStats } from "../../tree/inspect/stats.ts";
import type { Recipe } from "../../tree/settings.ts";
import type { Rows } from "../rows/rows.ts";
import type { Origin } from "./origin.ts";

/** An entry of a table, in a form that only the table understands. */
export type Hit = object | number;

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

/** What an index file holds: entries in order, and their rows. Commands read an index only by this class. */
export abstract class ReadableTable<H extends Hit = Hit> {
  /** Set if its keys are the text of compound ones. */
  readonly compound?: Compound;

  constructor(readonly origin: Origin) {
    this.compound = origin.parts && new Compound(origin.parts);
  }

  /** Whether a query matches the entries that cover it, and not those of an equal key. */
  abstract readonly covers: boolean;
  abstract get size(): number;
  abstract get keyType(): KeyType;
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

  abstract get hasRows(): boolean;
  /** The rows among which an entry's value is the number of its own. */
  abstract rowsOf(hit: H): Rows | undefined;

  abstract get isLoaded(): boolean;
  /** Whether other threads may read it. It cannot change then. */
  abstract get isShared(): boolean;
  abstract get stats(): IndexStats<KeyType>;
  abstract get recipe(): Recipe;
  abstract explain(key: Key): Explanation;

  get traits(): KeyTraits {
    return TRAITS[this.keyType];
  }

  all(): Iterable<H> {
    return this.in(spanOf({}, this.keyType));
  }

  /** The least and the greatest key of a table that has any. */
  extremes(): Key[] {
    return [false, true].map((reverse) => {
      const [hit] = this.in(spanOf({ reverse, limit: 1 }, this.keyType));
      return this.keyOf(hit);
    });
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

  /** The entries with the key of this one. */
  equalTo(hit: H, limit = Infinity): Iterable<H> {
    const key = this.keyOf(hit);
    return this.in(spanOf({ gte: key, lte: key, limit }, this.keyType));
  }

  rowOf(hit: H): string[] | undefined {
    return this.rowsOf(hit)?.get(Number(this.valueAt(hit)), this.keyOf(hit), this.endOf(hit));
  }

  /** Draws the rows of some ids into the cache, where that is quick. Returns what it read. */
  touchRows(_ids: Int32Array): number {
    return 0;
  }
}
