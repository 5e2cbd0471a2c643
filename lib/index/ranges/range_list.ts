import { type NamedArrays, type SavedArrays, Section } from "../../arrays/section.ts";
import { describe } from "../../errors.ts";
import { gathered } from "../../keys/arrays.ts";
import { sortAny } from "../../keys/bytes/sort.ts";
import type { Span } from "../../keys/span.ts";
import {
  type Key,
  type KeyArray,
  type KeyType,
  newArray,
  type NumberArray,
  type NumberType,
  type Scalar,
  typeOfArray,
  TYPES,
} from "../../keys/types.ts";
import { isOpen, type Reach } from "./reach.ts";
import type { SortedRanges } from "./resolve.ts";
import { openEnds, openKeys, type StoredKeys, storeEnds, storeKeys } from "./stored_keys.ts";

/** Ranges in the order of their input. Open ends come in a plain array. */
export interface Ranges {
  keys: KeyArray;
  ends: KeyArray | Key[];
  /** By default a value is its range's position. */
  values?: NumberArray;
}

function inOrder<A extends KeyArray | Key[]>(array: A, order: Uint32Array | undefined): A {
  return order ? gathered(array, order.length, (i) => order[i]) : array;
}

/** Refuses an end below its start. */
export function sortRanges({ keys, ends }: Ranges, reach: Reach): SortedRanges {
  if (ends.length !== keys.length) {
    throw new RangeError(`there are ${keys.length} keys but ${ends.length} ends`);
  }
  const { traits } = reach;
  for (let i = 0; i < keys.length; i++) {
    if (traits.codec && !isOpen(ends[i])) traits.checkKey(ends[i]);
    if (traits.compare(keys[i], ends[i]) <= 0 && !Number.isNaN(ends[i])) continue;
    throw new RangeError(
      `the range at position ${i} cannot start at ${describe(keys[i])} and end at ${
        describe(ends[i])
      }`,
    );
  }
  const { keys: starts, order } = sortAny(keys, traits);
  return { reach, starts, ends: inOrder(ends, order), order };
}

function arePositions(values: NumberArray): boolean {
  return values instanceof Float64Array && values.every((value, i) => Object.is(value, i));
}

/** Ranges as they were given, numbered in the order of their starts and then of their input. */
export class RangeList {
  constructor(
    readonly reach: Reach,
    readonly starts: StoredKeys,
    readonly ends: StoredKeys,
    /** Where each stood in the input. Absent if that is its number. */
    readonly places?: Section<Uint32Array>,
    /** Absent if each is its range's place. */
    readonly values?: Section<NumberArray>,
  ) {}

  static of({ reach, starts, ends, order }: SortedRanges, values?: NumberArray): RangeList {
    const storedStarts = storeKeys(starts, reach.keyType);
    return new RangeList(
      reach,
      storedStarts,
      storeEnds(ends, storedStarts, reach),
      order && new Section(order),
      values && !arePositions(values) ? new Section(inOrder(values, order)) : undefined,
    );
  }

  static open(reach: Reach, valueType: NumberType, saved: SavedArrays): RangeList {
    const starts = openKeys("starts", reach.keyType, saved);
    const ends = openEnds(saved, starts, reach);
    const { length } = starts;
    if (ends.length !== length) throw new RangeError("its ranges have not one end each");
    return new RangeList(
      reach,
      starts,
      ends,
      saved.has("rangePlaces") ? saved.take("rangePlaces", Uint32Array, length) : undefined,
      saved.has("rangeValues")
        ? saved.take("rangeValues", TYPES[valueType].Array, length)
        : undefined,
    );
  }

  toArrays(): NamedArrays {
    return {
      ...this.starts.toArrays("starts"),
      ...this.ends.toArrays("ends"),
      rangePlaces: this.places?.array,
      rangeValues: this.values?.array,
    };
  }

  get length(): number {
    return this.starts.length;
  }

  get valueType(): NumberType {
    return this.values ? typeOfArray(this.values.array) : "f64";
  }

  placeOf(range: number): number {
    return this.places ? this.places.at(range) : range;
  }

  valueAt(range: number): Scalar {
    return this.values ? this.values.at(range) : this.placeOf(range);
  }

  /** How many ranges start below a key, or at it too if `inclusive`. */
  countBelow(key: Key, inclusive: boolean): number {
    let from = 0;
    for (let to = this.length; from < to;) {
      const middle = (from + to) >>> 1;
      if (this.reach.traits.compare(this.starts.at(middle), key) < Number(inclusive)) {
        from = middle + 1;
      } else to = middle;
    }
    return from;
  }

  /** The ranges that start in a span, within its limit. */
  numbersIn({ low, high, highIs, limit, reverse }: Span<KeyType>): [from: number, to: number] {
    const from = this.countBelow(low, false);
    const to = highIs === "unbounded" ? this.length : this.countBelow(high, highIs !== "excluded");
    const count = Math.min(Math.max(to - from, 0), limit);
    return reverse ? [to - count, to] : [from, from + count];
  }

  /** Those that are not marked, in the order of their input. */
  toInput(isGone: Uint8Array): Required<Ranges> & { ends: Key[] } {
    const byPlace = newArray("u32", this.length);
    for (let range = 0; range < this.length; range++) byPlace[this.placeOf(range)] = range;
    const kept = byPlace.filter((range) => !isGone[range]);
    const keys = this.reach.traits.newArray(kept.length);
    const ends = new Array<Key>(kept.length);
    const values = newArray(this.valueType, kept.length);
    kept.forEach((range, i) => {
      keys[i] = this.starts.at(range);
      ends[i] = this.ends.at(range);
      values[i] = this.valueAt(range);
    });
    return { keys, ends, values };
  }
}
