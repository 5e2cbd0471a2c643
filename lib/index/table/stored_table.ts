import { DamagedIndexError, describe } from "../../errors.ts";
import type { Span } from "../../keys/span.ts";
import type { Key, KeyArray, KeyType } from "../../keys/types.ts";
import type { Explanation } from "../../tree/inspect/explain.ts";
import type { IndexStats } from "../../tree/inspect/stats.ts";
import type { Recipe } from "../../tree/settings.ts";
import type { Rows } from "../rows/rows.ts";
import type { Chunk } from "../store/sorted.ts";
import type { AnyStore, Saved } from "../store/store.ts";
import type { Origin } from "./origin.ts";
import { type Hit, ReadableTable } from "./readable_table.ts";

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
 * A table that one store finds the entries of, and that can change in memory. A new form of table is a
 * subclass and a line in saved/open_table.ts.
 */
export abstract class StoredTable<H extends Hit = Hit, S extends AnyStore = AnyStore>
  extends ReadableTable<H>
  implements Provenance {
  readonly rows?: Rows;
  #stats?: { version: number; stats: IndexStats<KeyType> };

  constructor(readonly store: S, { origin, rows }: Provenance) {
    super(origin);
    this.rows = rows;
    if (rows) rows.compound = this.compound;
  }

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

  get recipe(): Recipe {
    return this.store.trees.recipe;
  }

  get hasRows(): boolean {
    return this.rows !== undefined;
  }

  rowsOf(): Rows | undefined {
    return this.rows;
  }

  get isLoaded(): boolean {
    return this.store.trees.isLoaded;
  }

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

  explain(key: Key): Explanation {
    return this.store.explain(key);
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
