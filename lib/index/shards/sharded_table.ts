import { countLeading, gathered } from "../../keys/arrays.ts";
import type { Span } from "../../keys/span.ts";
import type { Key, KeyArray, KeyType, NumberType, Scalar } from "../../keys/types.ts";
import type { Explanation } from "../../tree/inspect/explain.ts";
import type { IndexStats } from "../../tree/inspect/stats.ts";
import type { Recipe } from "../../tree/settings.ts";
import type { Rows } from "../rows/rows.ts";
import { type Hit, NO_ID, ReadableTable, type Rule } from "../table/readable_table.ts";
import type { StoredTable } from "../table/stored_table.ts";
import { type Directory, keyFrom } from "./directory.ts";

type Side = "floor" | "ceiling";

/** Gives the shards of a table. Unless they are loaded, only the one that it gave last can be searched. */
export interface ShardSource {
  readonly isLoaded: boolean;
  readonly isShared: boolean;
  at(shard: number): StoredTable;
  /** Lets one that it gave earlier be searched again. */
  resume(table: StoredTable): void;
}

interface ShardHit {
  shard: number;
  table: StoredTable;
  hit: Hit;
}

/** Ids have 31 bits. */
const MOST_IDS = 2 ** 31 - 1;

/** A table of single keys that is cut into shards, each a table of its own over a stretch of the keys. */
export class ShardedTable extends ReadableTable<ShardHit> {
  readonly covers = false;
  readonly firsts: Key[];
  readonly lasts: Key[];
  /** By shard, and then for all. A shard has a row for each entry, if it has rows. */
  readonly #entriesBefore = [0];

  constructor(readonly directory: Directory, readonly source: ShardSource) {
    super(directory.origin);
    const { shards, keyType } = directory;
    this.firsts = shards.map(({ first }) => keyFrom(first, keyType));
    this.lasts = shards.map(({ last }) => keyFrom(last, keyType));
    for (const { entries } of shards) this.#entriesBefore.push(this.size + entries);
  }

  get size(): number {
    return this.#entriesBefore.at(-1)!;
  }

  get keyType(): KeyType {
    return this.directory.keyType;
  }

  get valueType(): NumberType {
    return this.stats.valueType;
  }

  get hasRows(): boolean {
    return this.stats.rowBytes > 0;
  }

  get isLoaded(): boolean {
    return this.source.isLoaded;
  }

  get isShared(): boolean {
    return this.source.isShared;
  }

  get stats(): IndexStats<KeyType> {
    return this.directory.stats;
  }

  get recipe(): Recipe {
    return this.directory.recipe;
  }

  get ids(): number {
    return this.hasRows && this.size <= MOST_IDS ? this.size : 0;
  }

  idOf({ shard, table, hit }: ShardHit): number {
    return this.ids > 0 ? this.#entriesBefore[shard] + table.idOf(hit) : NO_ID;
  }

  keyOf({ table, hit }: ShardHit): Key {
    return table.keyOf(hit);
  }

  endOf(hit: ShardHit): Key {
    return this.keyOf(hit);
  }

  valueAt({ table, hit }: ShardHit): Scalar {
    return table.valueAt(hit);
  }

  rowsOf({ table }: ShardHit): Rows | undefined {
    return table.rows;
  }

  override lastOf({ table, hit }: ShardHit): Key {
    return table.lastOf(hit);
  }

  override isIn({ table, hit }: ShardHit, group: string): boolean {
    return table.isIn(hit, group);
  }

  override equalTo(found: ShardHit, limit = Infinity): Iterable<ShardHit> {
    const key = this.keyOf(found);
    return this.#shardFor(key, "floor") === this.#shardFor(key, "ceiling")
      ? this.#hitsIn(found.shard, (table) => table.equalTo(found.hit, limit))
      : super.equalTo(found, limit);
  }

  *in(span: Span<KeyType>): Generator<ShardHit> {
    const [from, to] = this.#shardsIn(span);
    for (let i = 0, { limit } = span; i < to - from && limit > 0; i++) {
      const shard = span.reverse ? to - 1 - i : from + i;
      for (const hit of this.#hitsIn(shard, (table) => table.in({ ...span, limit }))) {
        limit--;
        yield hit;
      }
    }
  }

  /** It opens only the shards at either end. */
  count(span: Span<KeyType>): number {
    const [from, to] = this.#shardsIn(span);
    if (from >= to || span.limit === 0) return 0;
    const between = Math.max(this.#entriesBefore[to - 1] - this.#entriesBefore[from + 1], 0);
    const atEnds = [...new Set([from, to - 1])].map((shard) => this.source.at(shard).count(span));
    return Math.min(atEnds.reduce((sum, count) => sum + count, between), span.limit);
  }

  rule(side?: Side): Rule<ShardHit> {
    const rules = new WeakMap<StoredTable, Rule>();
    const ruleOf = (table: StoredTable) =>
      rules.get(table) ?? rules.set(table, table.rule(side)).get(table)!;
    const ask = (key: Key, answer: (rule: Rule) => Hit | undefined) => {
      const shard = this.#shardFor(key, side);
      if (shard < 0) return undefined;
      const table = this.source.at(shard);
      const hit = answer(ruleOf(table));
      return hit === undefined ? undefined : { shard, table, hit };
    };
    return {
      ofKey: (key) => ask(key, (rule) => rule.ofKey(key)),
      ofQuery: (query) => side && ask(query[side], (rule) => rule.ofQuery(query)),
      ofKeys: (keys) => this.#askAll(keys, side, ruleOf),
    };
  }

  explain(key: Key): Explanation {
    const found = this.#shardFor(key, "ceiling");
    const shard = found < 0 ? this.firsts.length - 1 : found;
    return { shard, ...this.source.at(shard).explain(key) };
  }

  /** Other shards may be searched between its steps. */
  *#hitsIn(shard: number, read: (table: StoredTable) => Iterable<Hit>): Generator<ShardHit> {
    const table = this.source.at(shard);
    for (const hit of read(table)) {
      yield { shard, table, hit };
      this.source.resume(table);
    }
  }

  /** How many of some keys in order lie below one, or at it too. */
  #countBelow(keys: Key[], key: Key, inclusive: boolean): number {
    const { traits } = this;
    return countLeading(keys.length, (i) => traits.compare(keys[i], key) < Number(inclusive));
  }

  /** The shard that has a key's floor or its ceiling, or -1. */
  #shardFor(key: Key, side: Side = "ceiling"): number {
    if (side === "floor") return this.#countBelow(this.firsts, key, true) - 1;
    const shard = this.#countBelow(this.lasts, key, false);
    return shard < this.lasts.length ? shard : -1;
  }

  #shardsIn({ low, high, highIs }: Span<KeyType>): [from: number, to: number] {
    const { firsts, lasts } = this;
    const to = highIs === "unbounded" ? firsts.length : this.#countBelow(firsts, high, !highIs);
    return [this.#countBelow(lasts, low, false), to];
  }

  /** One batch for each shard. */
  #askAll(
    keys: KeyArray,
    side: Side | undefined,
    ruleOf: (table: StoredTable) => Rule,
  ): (i: number) => ShardHit | undefined {
    const shards = new Int32Array(keys.length);
    const places = new Int32Array(keys.length);
    const asked: number[][] = [];
    for (let i = 0; i < keys.length; i++) {
      shards[i] = this.#shardFor(keys[i], side);
      if (shards[i] >= 0) places[i] = (asked[shards[i]] ??= []).push(i) - 1;
    }
    const answers = asked.map((own, shard) =>
      ruleOf(this.source.at(shard)).ofKeys(gathered(keys, own.length, (i) => own[i]))
    );
    return (i) => {
      const shard = shards[i];
      const hit = shard < 0 ? undefined : answers[shard](places[i]);
      return hit === undefined ? undefined : { shard, table: this.source.at(shard), hit };
    };
  }
}

/** The tables that have the entries of a loaded one, in key order. One that is not divided is its own. */
export function shardsOf(table: ReadableTable): StoredTable[] {
  if (!(table instanceof ShardedTable)) return [table as StoredTable];
  return table.firsts.map((_, shard) => table.source.at(shard));
}
