import { bytesIn } from "../../arrays/section.ts";
import { DamagedIndexError } from "../../errors.ts";
import { concatenated } from "../../keys/arrays.ts";
import type { Span } from "../../keys/span.ts";
import { TRAITS } from "../../keys/traits.ts";
import type { Key, KeyType, NumberArray } from "../../keys/types.ts";
import type { Explanation } from "../../tree/inspect/explain.ts";
import type { IndexStats } from "../../tree/inspect/stats.ts";
import type { Recipe } from "../../tree/settings.ts";
import { type AnyStoreOptions, buildStore } from "../build/build_store.ts";
import type { Pair } from "../store/sorted.ts";
import type { AnyStore, Saved } from "../store/store.ts";
import { PointTable } from "../table/point_table.ts";
import type { Rule } from "../table/readable_table.ts";
import type { NewEntries, Provenance } from "../table/stored_table.ts";
import { storable, type StorableEntries } from "./grouped_entries.ts";
import type { Numbering } from "./numbering.ts";

type Entry = Pair<KeyType>;

export function buildInGroups(
  { numbering, keys, values }: StorableEntries,
  provenance: Provenance,
  options: AnyStoreOptions,
  recipe: Recipe,
): PointTable {
  const nameBytes = numbering ? bytesIn(numbering.toArrays()) : 0;
  const maxBytes = options.maxBytes && Math.max(options.maxBytes - nameBytes, 0);
  const keyType = numbering ? "i64" : "text";
  const store = buildStore(keys, { ...options, keyType, values, maxBytes }, recipe);
  return numbering
    ? new NumberedTable(store, numbering, provenance)
    : new PointTable(store, provenance);
}

/**
 * A table of compound keys whose store has a number for each. To its callers they are text, like any
 * compound keys. A change that the numbering has no room for, or that empties a group, builds it anew.
 */
export class NumberedTable extends PointTable {
  constructor(store: AnyStore, readonly numbering: Numbering, provenance: Provenance) {
    super(store, provenance);
  }

  override get keyType(): KeyType {
    return "text";
  }

  override keyOf(hit: Entry): Key {
    return this.numbering.textOf(hit[0] as bigint);
  }

  override lastOf(hit: Entry): Key {
    return this.numbering.lastIn(hit[0] as bigint);
  }

  override isIn(hit: Entry, group: string): boolean {
    return this.numbering.placeIn(hit[0] as bigint) === this.numbering.placeOf(group);
  }

  override in(span: Span<KeyType>): Iterable<Entry> {
    return super.in(this.#numbersIn(span));
  }

  override count(span: Span<KeyType>): number {
    return super.count(this.#numbersIn(span));
  }

  override *groupsFrom(prefix: string, reverse = false): Generator<string> {
    const { numbering } = this;
    const groups: string[] = [];
    const first = Math.max(numbering.placeAtOrBelow(prefix), 0);
    for (let place = first; place < numbering.names.count; place++) {
      if (numbering.nameAt(place).startsWith(prefix)) groups.push(numbering.nameAt(place));
      else if (place > first) break;
    }
    yield* reverse ? groups.reverse() : groups;
  }

  /** Its queries are keys, or lie before or after all of a group's. */
  override rule(side?: "floor" | "ceiling"): Rule<Entry> {
    const { numbering } = this;
    const rule = super.rule(side);
    const ofKey = (key: Key) => rule.ofKey(numbering.numberOf(key as string));
    return {
      ofKey,
      ofQuery: (query) => side && ofKey(query[side]),
      ofKeys: (keys) => rule.ofKeys(this.#numbersOf(keys)),
      ofParts(groups, lasts) {
        const keys = numbering.numbersOf((i) => numbering.placeOf(groups[i]), lasts as NumberArray);
        const hitAt = rule.ofKeys(keys);
        return (i) => {
          const hit = hitAt(i);
          return hit && numbering.areOfOneGroup(hit[0] as bigint, keys[i]) ? hit : undefined;
        };
      },
    };
  }

  override explain(key: Key): Explanation {
    return super.explain(this.numbering.numberOf(key as string));
  }

  override with(added: NewEntries, onProgress?: (done: number) => void): PointTable {
    const keys = this.#numbersOf(added.keys);
    if (!keys.every((key) => this.numbering.isKey(key))) return this.#rebuilt(added, onProgress);
    return this.#changed(super.with({ ...added, keys }, onProgress));
  }

  override without(keys: Iterable<Key>): PointTable {
    return this.#changed(super.without(this.#numbersOf(keys)));
  }

  override withoutSpans(spans: Span<KeyType>[]): PointTable {
    return this.#changed(super.withoutSpans(spans.map((span) => this.#numbersIn(span))));
  }

  override saved(): Saved {
    return { fields: { numbering: this.numbering.state }, arrays: this.numbering.toArrays() };
  }

  protected override measure(): IndexStats<KeyType> {
    const stats = super.measure();
    const nameBytes = bytesIn(this.numbering.toArrays());
    const bytes = stats.bytes + nameBytes;
    const bytesBy = { ...stats.bytesBy, root: stats.bytesBy.root + nameBytes };
    return { ...stats, keyType: "text", bytes, bytesPerEntry: bytes / stats.entries, bytesBy };
  }

  protected override verifyEntries(): void {
    super.verifyEntries();
    const { numbering } = this;
    for (let place = 1; place < numbering.names.count; place++) {
      if (TRAITS.text.compare(numbering.nameAt(place - 1), numbering.nameAt(place)) < 0) continue;
      throw new DamagedIndexError(`group ${place} is out of order`);
    }
    if (this.#hasEmptyGroup()) throw new DamagedIndexError("a group has no entries");
    for (const key of this.store.iterate(this.store.spanOf({}), "keys")) {
      if (!numbering.isKey(key as bigint)) throw new DamagedIndexError(`${key} is no group's key`);
    }
  }

  #numbersOf(texts: Iterable<Key>): BigInt64Array {
    return BigInt64Array.from(texts, (text) => this.numbering.numberOf(text as string));
  }

  #numbersIn({ low, high, highIs, reverse, limit }: Span<KeyType>): Span<KeyType> {
    const gte = this.numbering.numberOf(low as string);
    const past = highIs ? high as string : `${high}\0`;
    const lt = highIs === "unbounded" ? undefined : this.numbering.numberOf(past);
    return this.store.spanOf({ gte, lt, reverse, limit });
  }

  #hasEmptyGroup(): boolean {
    const { numbering, store } = this;
    for (let place = 0; place < numbering.names.count; place++) {
      const first = store.ceiling(numbering.startOf(place));
      if (!first || numbering.placeIn(first[0] as bigint) !== place) return true;
    }
    return false;
  }

  /** The name of a group that has gone must not stay in the file. */
  #changed({ store }: PointTable): PointTable {
    const table = new NumberedTable(store, this.numbering, this);
    return table.#hasEmptyGroup()
      ? table.#rebuilt({ keys: [], values: store.newChunk(0).values })
      : table;
  }

  #rebuilt(added: NewEntries, onProgress?: (done: number) => void): PointTable {
    const { numbering, numbering: { compound }, store } = this;
    const old = store.readAll();
    const known = new Map([...this.groupsFrom("")].map((group, place) => [group, place]));
    const places = new Uint32Array(old.keys.length + added.keys.length);
    const lasts = TRAITS[compound.lastType].newArray(places.length);
    (old.keys as BigInt64Array).forEach((key, i) => {
      places[i] = numbering.placeIn(key);
      lasts[i] = numbering.lastIn(key);
    });
    (added.keys as string[]).forEach((key, i) => {
      const group = compound.groupOf(key);
      if (!known.has(group)) known.set(group, known.size);
      places[old.keys.length + i] = known.get(group)!;
      lasts[old.keys.length + i] = compound.lastOf(key);
    });
    const values = concatenated(old.values, added.values);
    const entries = storable({ groups: [...known.keys()], places, lasts, values }, compound);
    return buildInGroups(entries, this, { onProgress }, store.trees.recipe);
  }
}
