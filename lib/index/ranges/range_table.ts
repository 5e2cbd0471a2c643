import { bytesIn } from "../../arrays/section.ts";
import { defaultLambda } from "../../cost/model.ts";
import { concatenated } from "../../keys/arrays.ts";
import { type Span, spanOf } from "../../keys/span.ts";
import { areEqual, keyTypeFor } from "../../keys/traits.ts";
import type { Key, KeyType, NumberType, Scalar } from "../../keys/types.ts";
import type { IndexStats } from "../../tree/inspect/stats.ts";
import { type Recipe, resolveRecipe } from "../../tree/settings.ts";
import { type AnyStoreOptions, buildAnyForm } from "../build/build_store.ts";
import type { AnyStore, Saved } from "../store/store.ts";
import type { Rule } from "../table/readable_table.ts";
import { type NewEntries, type Provenance, StoredTable } from "../table/stored_table.ts";
import { Covering } from "./covering.ts";
import { RangeList, type Ranges, sortRanges } from "./range_list.ts";
import { Reach } from "./reach.ts";
import { resolve } from "./resolve.ts";
import { verifyRanges } from "./verify_ranges.ts";

export interface RangeTableOptions extends AnyStoreOptions {
  external?: boolean;
}

/** `entries` counts the ranges, and the figures of the tree are those of the pieces. */
export interface RangeStats extends IndexStats<KeyType> {
  ranges: {
    pieces: number;
    /** How many ranges begin inside an earlier one. */
    overlapping: number;
    /** The ranges as they were given, which `bytes` leaves out. */
    bytes: number;
  };
}

/** What a range table must save besides its list and its pieces. */
export interface RangeState {
  overlapping: number;
  /** Whether the pieces' λ follows their number, rather than a choice of λ or of a budget. */
  hasDefaultLambda: boolean;
}

/**
 * The default λ of a map leaves slack that inserts can use, and a range table takes none. At this
 * multiple of it, leaves are nearly full under any cost table.
 */
const LAMBDA_FACTOR = 10;

/** About what each range takes, beside its row and any wide key, while all are resolved or linked. */
export const RANGE_WORK_BYTES = 200;

/**
 * A table of ranges that may nest and overlap. An entry is a range's number, in the order of their
 * starts. The store holds the pieces that they resolve to, so finding the one that covers a key is a
 * `floor`. A change may uncover any range, so it builds a new table.
 */
export class RangeTable extends StoredTable<number> {
  readonly covers = true;

  constructor(
    readonly list: RangeList,
    pieces: AnyStore,
    readonly state: RangeState,
    provenance: Provenance,
  ) {
    super(pieces, provenance);
  }

  static build(
    ranges: Ranges,
    provenance: Provenance,
    options: RangeTableOptions = {},
    recipe?: Recipe,
  ): RangeTable {
    // Nothing is ever inserted into this tree, so it needs no room to grow.
    recipe ??= resolveRecipe(
      { ...options, growth: options.growth ?? 0 },
      options.external ?? false,
    );
    const keyType = keyTypeFor(ranges.keys, options.keyType, "keys");
    const sorted = sortRanges(ranges, new Reach(keyType, provenance.origin));
    const { keys, values: numbers, overlapping } = resolve(sorted);
    const hasDefaultLambda = recipe.lambda === undefined && options.maxBytes === undefined;
    if (hasDefaultLambda) {
      recipe = { ...recipe, lambda: LAMBDA_FACTOR * defaultLambda(keys.length) };
    }
    const workload = options.workload && { reads: options.workload.reads };
    const pieces = buildAnyForm(keys, { ...options, keyType, workload, values: numbers }, recipe);
    return new RangeTable(RangeList.of(sorted, ranges.values), pieces, {
      overlapping,
      hasDefaultLambda,
    }, provenance);
  }

  get size(): number {
    return this.list.length;
  }

  get ids(): number {
    return this.size;
  }

  get valueType(): NumberType {
    return this.list.valueType;
  }

  idOf(range: number): number {
    return range;
  }

  keyOf(range: number): Key {
    return this.list.starts.at(range);
  }

  endOf(range: number): Key {
    return this.list.ends.at(range);
  }

  valueAt(range: number): Scalar {
    return this.list.valueAt(range);
  }

  *in(span: Span<KeyType>): Generator<number> {
    const [from, to] = this.list.numbersIn(span);
    for (let i = 0; i < to - from; i++) yield span.reverse ? to - 1 - i : from + i;
  }

  count(span: Span<KeyType>): number {
    const [from, to] = this.list.numbersIn(span);
    return to - from;
  }

  /** A floor or a ceiling goes by the starts alone. */
  rule(side?: "floor" | "ceiling"): Rule<number> {
    if (!side) {
      return new Covering(this.list, this.store, this.state.overlapping > 0, this.origin.spelling);
    }
    const ofKey = (key: Key) => {
      const bounds = side === "floor" ? { lte: key } : { gte: key };
      const [from, to] = this.list.numbersIn(spanOf(bounds, this.keyType));
      if (from === to) return undefined;
      return side === "floor" ? to - 1 : from;
    };
    return {
      ofKey,
      ofQuery: (query) => ofKey(query[side]),
      ofKeys: (keys) => (i) => ofKey(keys[i]),
    };
  }

  /** Without `ends`, each key covers itself. */
  with({ keys, ends = keys, values }: NewEntries, onProgress?: (done: number) => void): RangeTable {
    const old = this.list.toInput(new Uint8Array(this.size));
    return this.#rebuilt({
      keys: concatenated(old.keys, keys),
      ends: [...old.ends, ...ends],
      values: concatenated(old.values, values),
    }, onProgress);
  }

  without(starts: ArrayLike<Key>, ends: ArrayLike<Key | undefined> = []): RangeTable {
    const { list, store: { traits } } = this;
    const byStart = new Map<Key, { start: Key; ends: Set<Key | undefined> }>();
    for (let i = 0; i < starts.length; i++) {
      const doomed = byStart.get(traits.identity(starts[i])) ??
        { start: starts[i], ends: new Set() };
      doomed.ends.add(ends[i] === undefined ? undefined : traits.identity(ends[i]!));
      byStart.set(traits.identity(starts[i]), doomed);
    }
    const isGone = new Uint8Array(this.size);
    for (const { start, ends } of byStart.values()) {
      const to = list.countBelow(start, true);
      for (let range = list.countBelow(start, false); range < to; range++) {
        isGone[range] = Number(ends.has(undefined) || ends.has(traits.identity(this.endOf(range))));
      }
    }
    return this.#without(isGone);
  }

  withoutSpans(spans: Span<KeyType>[]): RangeTable {
    const isGone = new Uint8Array(this.size);
    for (const span of spans) isGone.fill(1, ...this.list.numbersIn(span));
    return this.#without(isGone);
  }

  saved(): Saved {
    const { fields, arrays } = this.store.saved();
    return {
      fields: { ...fields, ranges: this.state },
      arrays: { ...arrays, ...this.list.toArrays() },
    };
  }

  protected measure(): RangeStats {
    const { store, size } = this;
    const ofPieces = store.measure();
    let distinctKeys = Math.min(size, 1);
    for (let i = 1; i < size; i++) {
      if (!areEqual(store.traits, this.keyOf(i), this.keyOf(i - 1))) distinctKeys++;
    }
    return {
      ...ofPieces,
      entries: size,
      distinctKeys,
      valueType: this.valueType,
      bytesPerEntry: ofPieces.bytes / Math.max(size, 1),
      ranges: {
        pieces: store.size,
        overlapping: this.state.overlapping,
        bytes: bytesIn(this.list.toArrays()),
      },
    };
  }

  protected verifyEntries(): void {
    verifyRanges(this.list, this.store, this.state.overlapping);
  }

  #without(isGone: Uint8Array): RangeTable {
    return isGone.includes(1) ? this.#rebuilt(this.list.toInput(isGone)) : this;
  }

  #rebuilt(ranges: Ranges, onProgress?: (done: number) => void): RangeTable {
    const recipe = { ...this.store.trees.recipe };
    if (this.state.hasDefaultLambda) recipe.lambda = undefined;
    return RangeTable.build(ranges, this, { keyType: this.keyType, onProgress }, recipe);
  }
}
