// Some entries with their rows, on their way into a table that memory does not hold.

import { copyWords } from "../../arrays/byte_strings.ts";
import { concatenated, countLeading, gathered } from "../../keys/arrays.ts";
import { KeyList } from "../../keys/bytes/key_list.ts";
import { orderOf, sortAny } from "../../keys/bytes/sort.ts";
import { viewOf } from "../../keys/bytes/slice.ts";
import type { Compound } from "../../keys/compound.ts";
import type { KeyTraits } from "../../keys/key_traits.ts";
import { reorder } from "../../keys/sort.ts";
import { TRAITS } from "../../keys/traits.ts";
import {
  isNumberArray,
  type Key,
  type KeyArray,
  newArray,
  newBytes,
  type NumberArray,
} from "../../keys/types.ts";
import { SPARE_BYTES } from "../rows/pack_records.ts";

/** Entries have values or rows, and keys that are to be deleted have neither. */
export interface Portion {
  /** With `groups`, the last parts of compound keys. */
  keys: KeyArray;
  /** The text of each group, and the place of each entry's own among them. */
  groups?: string[];
  places?: Uint32Array;
  values?: NumberArray;
  /** The records of rows that are all text, and where each ends. */
  text?: Uint8Array;
  ends?: Uint32Array;
}

/** How the keys of some portions compare. */
export interface Keyed {
  traits: KeyTraits;
  compound?: Compound;
}

/** An entry weighs about what it takes in memory while a table is built of it, beside its row. */
const ENTRY_WEIGHT = 40;
const WIDE_KEY_WEIGHT = 64;
/** Rows are copied this much at a time, past their ends: a loop of exact length would mispredict. */
const STRIDE_BYTES = 16;
/** Early loads end here, so that no compiler drops them. */
const SINK = new Int32Array(1);

/** An entry's key as a table has it. */
export function keyAt({ keys, groups, places }: Portion, i: number, { compound }: Keyed): Key {
  return compound ? compound.withLast(groups![places![i]], keys[i]) : keys[i];
}

/** How many entries of a sorted portion lie below a key, or at it too. */
export function countBelow(portion: Portion, key: Key, inclusive: boolean, keyed: Keyed): number {
  return countLeading(
    portion.keys.length,
    (i) => keyed.traits.compare(keyAt(portion, i, keyed), key) < Number(inclusive),
  );
}

/** Takes entries from one on, as they stand or in an order, until they have a weight or end. */
export function weigh(
  { keys, groups, places, ends }: Portion,
  most = Infinity,
  from = 0,
  order?: Uint32Array,
): { to: number; weight: number } {
  const isWide = !isNumberArray(keys);
  const isText = typeof keys[0] === "string";
  const { length } = keys;
  let weight = 0;
  let to = from;
  for (; to < length && weight < most; to++) {
    const i = order ? order[to] : to;
    weight += isWide ? ENTRY_WEIGHT + WIDE_KEY_WEIGHT : ENTRY_WEIGHT;
    if (ends) weight += i === 0 ? ends[0] : ends[i] - ends[i - 1];
    if (isText) weight += 2 * (keys[i] as string).length;
    if (groups) weight += groups[places![i]].length;
  }
  return { to, weight };
}

function partOf<A extends KeyArray>(array: A, from: number, to: number): A {
  return (isNumberArray(array) ? array.subarray(from, to) : array.slice(from, to)) as A;
}

/** It shares the memory of the whole. */
export function sliced(portion: Portion, from: number, to: number = portion.keys.length): Portion {
  const { keys, groups, places, values, text, ends } = portion;
  const start = ends?.[from - 1] ?? 0;
  const ownEnds = ends?.slice(from, to);
  for (let i = 0; ownEnds && i < ownEnds.length; i++) ownEnds[i] -= start;
  return {
    keys: partOf(keys, from, to),
    groups,
    places: places?.subarray(from, to),
    values: values?.subarray(from, to),
    text: text?.subarray(start, ends![to - 1] ?? 0),
    ends: ownEnds,
  };
}

/** Only the groups that have entries, each once. */
function joinedGroups(parts: Pick<Portion, "groups" | "places">[], count: number) {
  const known = new Map<string, number>();
  const joined = newArray("u32", count);
  let at = 0;
  for (const { groups, places } of parts) {
    for (let i = 0, last = -1, place = 0; i < places!.length; i++) {
      if (places![i] !== last) {
        const group = groups![last = places![i]];
        place = known.get(group) ?? known.set(group, known.size).size - 1;
      }
      joined[at++] = place;
    }
  }
  return { groups: [...known.keys()], places: joined };
}

/** The same entries, without the names of any other groups. */
export function ownGroups(portion: Portion): Portion {
  return portion.groups ? { ...portion, ...joinedGroups([portion], portion.keys.length) } : portion;
}

function joinedRows(parts: Portion[], count: number) {
  const bytes = parts.reduce((sum, { ends }) => sum + (ends!.at(-1) ?? 0), 0);
  const text = newBytes(bytes + SPARE_BYTES);
  const all = newArray("u32", count);
  let row = 0;
  for (const part of parts) {
    const ends = part.ends!;
    const start = all[row - 1] ?? 0;
    text.set(part.text!.subarray(0, ends.at(-1) ?? 0), start);
    for (let i = 0; i < ends.length; i++) all[row++] = start + ends[i];
  }
  return { text, ends: all };
}

/** One or more, in turn. Its rows have memory of their own. */
export function joined(parts: Portion[]): Portion {
  const keys = concatenated(...parts.map((part) => part.keys));
  const [{ groups, values, text }] = parts;
  return {
    keys,
    ...groups && joinedGroups(parts, keys.length),
    values: values && concatenated(...parts.map((part) => part.values!)),
    ...text && joinedRows(parts, keys.length),
  };
}

/** In loops so short that their cache misses overlap. */
function pickedRows(text: Uint8Array, ends: Uint32Array, order: Uint32Array) {
  const starts = newArray("u32", order.length);
  const picked = newArray("u32", order.length);
  let bytes = 0;
  for (let i = 0; i < order.length; i++) {
    starts[i] = order[i] === 0 ? 0 : ends[order[i] - 1];
    picked[i] = bytes += ends[order[i]] - starts[i];
  }
  let sum = 0;
  for (let i = 0; i < order.length; i++) sum ^= text[starts[i]] ^ text[ends[order[i]] - 1];
  SINK[0] = sum;
  const copy = newBytes(bytes + STRIDE_BYTES);
  const [source, target] = [viewOf(text), viewOf(copy)];
  for (let i = 0, at = 0; i < order.length; i++) {
    const end = picked[i];
    let from = starts[i];
    if (from + end - at + STRIDE_BYTES > text.length) {
      at = copyWords(source, from, from + end - at, target, at);
    }
    for (; at < end; at += STRIDE_BYTES, from += STRIDE_BYTES) {
      target.setInt32(at, source.getInt32(from, true), true);
      target.setInt32(at + 4, source.getInt32(from + 4, true), true);
      target.setInt32(at + 8, source.getInt32(from + 8, true), true);
      target.setInt32(at + 12, source.getInt32(from + 12, true), true);
    }
    at = end;
  }
  return { text: copy, ends: picked };
}

/** A copy of the entries at some places. */
export function picked(portion: Portion, order: Uint32Array): Portion {
  const { keys, groups, places, values, text, ends } = portion;
  const own = places && { groups, places: reorder(places, order) as Uint32Array };
  return {
    keys: isNumberArray(keys)
      ? reorder(keys, order)
      : gathered(keys, order.length, (i) => order[i]),
    ...own && joinedGroups([own], order.length),
    values: values && reorder(values, order),
    ...text && pickedRows(text, ends!, order),
  };
}

/** The places of its entries in key order, or undefined if they stand so. Equal ones keep theirs. */
export function orderIn({ keys, groups, places }: Portion, keyed: Keyed): Uint32Array | undefined {
  const { compound } = keyed;
  const { order } = sortAny(keys, compound ? TRAITS[compound.lastType] : keyed.traits);
  if (!groups || groups.length === 1) return order;
  const starts = newArray("u32", groups.length);
  for (let i = 0; i < places!.length; i++) starts[places![i]]++;
  let start = 0;
  for (const place of orderOf(new KeyList(groups, TRAITS.text))) {
    [starts[place], start] = [start, start + starts[place]];
  }
  const byGroup = newArray("u32", keys.length);
  for (let i = 0; i < keys.length; i++) {
    const entry = order ? order[i] : i;
    byGroup[starts[places![entry]]++] = entry;
  }
  return byGroup;
}
