import type { Compound } from "../../keys/compound.ts";
import type { KeyTraits, Span } from "../../keys/key_traits.ts";
import { areEqual, TRAITS } from "../../keys/traits.ts";
import type { Key, KeyType, NumberType, Scalar } from "../../keys/types.ts";
import type { IndexStats } from "../../tree/inspect/stats.ts";
import type { Pair } from "../store/sorted.ts";
import type { AnyStore, Saved } from "../store/store.ts";
import type { Origin } from "./origin.ts";
import { NO_ID, type Rule } from "./readable_table.ts";
import { type NewEntries, type Provenance, StoredTable } from "./stored_table.ts";

type Entry = Pair<KeyType>;

/** Fewer entries of one key are read at once, which is quicker than a scan. */
const MANY_EQUALS = 1024;

/** For entries that a program has given, and so no file. */
export function plainProvenance(
  { traits, size }: { traits: KeyTraits; size: number },
  valueKind: Origin["valueKind"],
  nextPosition = size,
  compound?: Compound,
): Provenance {
  const { isNumeric } = compound ? TRAITS[compound.lastType] : traits;
  const origin: Origin = { spelling: isNumeric ? "number" : "text", valueKind, nextPosition };
  if (compound) origin.parts = compound.types;
  return { origin };
}

/** A table whose entries are its store's: each has one key. */
export class PointTable<S extends AnyStore = AnyStore> extends StoredTable<Entry, S> {
  readonly covers = false;

  get size(): number {
    return this.store.size;
  }

  get valueType(): NumberType {
    return this.store.valueType;
  }

  get ids(): number {
    return this.rows?.count ?? 0;
  }

  idOf(hit: Entry): number {
    return this.rows ? Number(hit[1]) : NO_ID;
  }

  override touchRows(ids: Int32Array): number {
    return this.rows?.touch(ids) ?? 0;
  }

  keyOf(hit: Entry): Key {
    return hit[0];
  }

  endOf(hit: Entry): Key {
    return this.keyOf(hit);
  }

  valueAt(hit: Entry): Scalar {
    return hit[1];
  }

  in(span: Span<KeyType>): Iterable<Entry> {
    return this.store.iterate(span, "entries");
  }

  count(span: Span<KeyType>): number {
    return this.store.count(span);
  }

  override haveOneKey(one: Entry, other: Entry): boolean {
    return areEqual(this.store.traits, one[0], other[0]);
  }

  override equalTo(hit: Entry, limit = Infinity): Iterable<Entry> {
    const values = this.store.getAll(hit[0], Math.min(limit, MANY_EQUALS));
    if (values.length === MANY_EQUALS) return super.equalTo(hit, limit);
    return values.map((value) => [hit[0], value]);
  }

  rule(side?: "floor" | "ceiling"): Rule<Entry> {
    const { store } = this;
    if (side) {
      return {
        ofKey: (key) => store[side](key),
        ofQuery: (query) => store[side](query[side]),
        ofKeys(queries) {
          const { keys, values, found } = store[`${side}Many`](queries);
          return (i) => found[i] ? [keys[i], values[i]] : undefined;
        },
      };
    }
    return {
      ofKey(key) {
        const entry = store.ceiling(key);
        return entry && areEqual(store.traits, entry[0], key) ? entry : undefined;
      },
      ofQuery: () => undefined,
      ofKeys(keys) {
        const { values, found } = store.findMany(keys);
        return (i) => found[i] ? [keys[i], values[i]] : undefined;
      },
    };
  }

  with(added: NewEntries, onProgress?: (done: number) => void): PointTable {
    return new PointTable(this.store.withEntries(added, onProgress), this);
  }

  without(keys: Iterable<Key>): PointTable {
    return new PointTable(this.store.withoutKeys(keys), this);
  }

  withoutSpans(spans: Span<KeyType>[]): PointTable {
    const kept = spans.reduce<AnyStore>((store, span) => store.deleteRange(span), this.store);
    return new PointTable(kept, this);
  }

  saved(): Saved {
    return this.store.saved();
  }

  protected measure(): IndexStats<KeyType> {
    return this.store.measure();
  }

  protected verifyEntries(): void {
    this.store.verify();
  }
}
