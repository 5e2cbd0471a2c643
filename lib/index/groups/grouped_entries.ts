// Entries whose compound keys are given by their parts, on their way to a store.

import { gathered } from "../../keys/arrays.ts";
import { KeyList } from "../../keys/bytes/key_list.ts";
import { orderOf } from "../../keys/bytes/sort.ts";
import type { Compound } from "../../keys/compound.ts";
import { reorder } from "../../keys/sort.ts";
import { TRAITS } from "../../keys/traits.ts";
import { isNumberArray, type KeyArray, newArray, type NumberArray } from "../../keys/types.ts";
import { Numbering } from "./numbering.ts";

export interface GroupedEntries {
  /** The text of each group. Some may have no entry. */
  groups: string[];
  /** For each entry: its group's place among those, and its last part. */
  places: Uint32Array;
  lasts: KeyArray;
  /** By default a value is its entry's position. */
  values?: NumberArray;
}

/** What a store is built from. Without a numbering, the keys are text. */
export interface StorableEntries {
  numbering?: Numbering;
  keys: KeyArray;
  values?: NumberArray;
}

/** Each thread keeps the names that it has met as strings, and searches them for others. */
const MOST_GROUPS = 2 ** 16;

/** The groups that have entries, in order, and how many entries each group has. */
function survey({ groups, places }: GroupedEntries): { ranked: Uint32Array; sizes: Uint32Array } {
  const sizes = new Uint32Array(groups.length);
  for (let i = 0; i < places.length; i++) sizes[places[i]]++;
  const ranked = orderOf(new KeyList(groups, TRAITS.text)).filter((place) => sizes[place] > 0);
  return { ranked, sizes };
}

/** Group by group, since a wide store is built several times sooner from keys in about their order. */
function asText(entries: GroupedEntries, compound: Compound): StorableEntries {
  const { groups, places, lasts, values } = entries;
  const { ranked, sizes } = survey(entries);
  const ends = new Uint32Array(groups.length);
  ranked.reduce((start, place) => (ends[place] = start) + sizes[place], 0);
  const order = newArray("u32", places.length);
  for (let i = 0; i < places.length; i++) order[ends[places[i]]++] = i;
  const ordered = isNumberArray(lasts)
    ? reorder(lasts, order)
    : gathered(lasts, lasts.length, (i) => order[i]);
  const keys = new Array<string>(places.length);
  for (const place of ranked) {
    for (let i = ends[place] - sizes[place]; i < ends[place]; i++) {
      keys[i] = compound.withLast(groups[place], ordered[i]);
    }
  }
  return { keys, values: values ? reorder(values, order) : new Float64Array(order) };
}

function asNumbers(entries: GroupedEntries, compound: Compound): StorableEntries | undefined {
  const { groups, places, lasts, values } = entries;
  if (!isNumberArray(lasts) || groups.length > MOST_GROUPS) return undefined;
  const { ranked } = survey(entries);
  const numbering = Numbering.of(compound, Array.from(ranked, (place) => groups[place]), lasts);
  const ranks = new Int32Array(groups.length);
  ranked.forEach((place, rank) => ranks[place] = rank);
  return numbering &&
    { numbering, keys: numbering.numbersOf((i) => ranks[places[i]], lasts), values };
}

/** Keys are numbered where they fit, and otherwise text. */
export function storable(entries: GroupedEntries, compound: Compound): StorableEntries {
  return asNumbers(entries, compound) ?? asText(entries, compound);
}
