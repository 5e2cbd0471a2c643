import { describe } from "../../errors.ts";
import { KeyList } from "../../keys/bytes/key_list.ts";
import { orderOf } from "../../keys/bytes/sort.ts";
import { sortKeys } from "../../keys/sort.ts";
import type { Span } from "../../keys/span.ts";
import {
  isWide,
  type Key,
  type KeyArray,
  type KeyType,
  newArray,
  newKeys,
  type NumberArray,
  type NumberType,
  type Scalar,
  TYPES,
  type WideType,
} from "../../keys/types.ts";
import { checkWideKey, compareKeys } from "../../keys/wide.ts";
import { type NamedArrays, Paged, type SavedArrays } from "../arrays/paged.ts";
import { openKeys, type StoredKeys, storeKeys } from "./stored_keys.ts";
import type { SortedRanges } from "./resolve.ts";

/** Ranges in the order of their input. Each covers its key up to and including its end. */
export interface Ranges {
  keys: KeyArray;
  ends: KeyArray;
  /** By default a value is its range's position. */
  values?: NumberArray;
}

function inOrder<A extends KeyArray>(array: A, order: Uint32Array | undefined): A {
  if (!order) return array;
  const sorted = array.slice() as Key[];
  for (let i = 0; i < order.length; i++) sorted[i] = array[order[i]];
  return sorted as A;
}

function sortWide(keys: KeyArray, type: WideType): { keys: KeyArray; order?: Uint32Array } {
  const order = orderOf(new KeyList(keys, type));
  return order.every((place, i) => place === i) ? { keys } : { keys: inOrder(keys, order), order };
}

/** Refuses an end below its start. */
export function sortRanges({ keys, ends }: Ranges, keyType: KeyType): SortedRanges {
  if (ends.length !== keys.length) {
    throw new RangeError(`there are ${keys.length} keys but ${ends.length} ends`);
  }
  for (let i = 0; i < keys.length; i++) {
    if (isWide(keyType)) checkWideKey(ends[i], keyType);
    if (compareKeys(keys[i], ends[i]) <= 0 && !Number.isNaN(ends[i])) continue;
    throw new RangeError(
      `the range at position ${i} cannot start at ${describe(keys[i])} and end at ${
        describe(ends[i])
      }`,
    );
  }
  const { keys: starts, order } = isWide(keyType)
    ? sortWide(keys, keyType)
    : sortKeys(keys as NumberArray);
  return { keyType, starts, ends: inOrder(ends, order), order };
}

function arePositions(values: NumberArray): boolean {
  return values instanceof Float64Array && values.every((value, i) => Object.is(value, i));
}

/** Ranges as they were given, numbered in the order of their starts and then of their input. */
export class RangeList {
  constructor(
    readonly starts: StoredKeys,
    readonly ends: StoredKeys,
    /** Where each stood in the input. Absent if that is its number. */
    readonly places?: Paged<Uint32Array>,
    /** Absent if each is its range's place. */
    readonly values?: Paged<NumberArray>,
  ) {}

  static of({ keyType, starts, ends, order }: SortedRanges, values?: NumberArray): RangeList {
    return new RangeList(
      storeKeys(starts, keyType),
      storeKeys(ends, keyType),
      order && new Paged(order),
      values && !arePositions(values) ? new Paged(inOrder(values, order)) : undefined,
    );
  }

  static open(keyType: KeyType, valueType: NumberType, saved: SavedArrays): RangeList {
    const starts = openKeys("starts", keyType, saved);
    const ends = openKeys("ends", keyType, saved);
    const { length } = starts;
    if (ends.length !== length) throw new RangeError("its ranges have not one end each");
    return new RangeList(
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
      if (compareKeys(this.starts.at(middle), key) < Number(inclusive)) from = middle + 1;
      else to = middle;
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

  /** Those that are not marked, in the order of their input, with room for more behind them. */
  toInput(
    types: { keyType: KeyType; valueType: NumberType },
    isGone: Uint8Array,
    room: number,
  ): Required<Ranges> {
    const byPlace = newArray("u32", this.length);
    for (let range = 0; range < this.length; range++) byPlace[this.placeOf(range)] = range;
    const kept = byPlace.filter((range) => !isGone[range]);
    const keys = newKeys(types.keyType, kept.length + room);
    const ends = newKeys(types.keyType, kept.length + room);
    const values = newArray(types.valueType, kept.length + room);
    kept.forEach((range, i) => {
      keys[i] = this.starts.at(range);
      ends[i] = this.ends.at(range);
      values[i] = this.valueAt(range);
    });
    return { keys, ends, values };
  }
}
