import { DamagedIndexError } from "../../errors.ts";
import { areEqual } from "../../keys/traits.ts";
import type { Key } from "../../keys/types.ts";
import type { AnyStore } from "../store/store.ts";
import type { RangeList } from "./range_list.ts";
import { resolve, type SortedRanges } from "./resolve.ts";

function fail(fault: string): never {
  throw new DamagedIndexError(fault);
}

function checkedRanges(list: RangeList): SortedRanges {
  const { reach, reach: { traits } } = list;
  const starts = traits.newArray(list.length);
  const ends = new Array<Key>(list.length);
  const isTaken = new Uint8Array(list.length);
  for (let range = 0; range < list.length; range++) {
    const start = starts[range] = list.starts.at(range);
    const end = ends[range] = list.ends.at(range);
    const isInOrder = range === 0 || traits.compare(starts[range - 1], start) <= 0;
    if (!isInOrder || Number.isNaN(start)) fail(`range ${range} is out of order`);
    if (traits.compare(start, end) > 0 || Number.isNaN(end)) {
      fail(`range ${range} ends below its start`);
    }
    if (isTaken[list.placeOf(range)] !== 0) fail(`range ${range} has no place of its own`);
    isTaken[list.placeOf(range)] = 1;
  }
  return { reach, starts, ends, order: list.places?.array };
}

/** Checks that the tree holds just the pieces that the ranges resolve to. */
export function verifyRanges(list: RangeList, pieces: AnyStore, overlapping: number): void {
  pieces.verify();
  const expected = resolve(checkedRanges(list));
  const { keys, values } = pieces.readAll();
  for (let i = 0; i < Math.max(keys.length, expected.keys.length); i++) {
    if (values[i] === expected.values[i] && areEqual(pieces.traits, keys[i], expected.keys[i])) {
      continue;
    }
    fail(`piece ${i} is not what the ranges resolve to`);
  }
  if (overlapping !== expected.overlapping) fail("the count of overlapping ranges is wrong");
}
