// From the keys, groups and ends that a file gave to the keys and ends that a table keeps.

import { describe, InputError } from "../errors.ts";
import { Reach } from "../index/ranges/reach.ts";
import type { Origin } from "../index/table/origin.ts";
import type { FileEntries } from "../input/entries/entries.ts";
import { gathered } from "../keys/arrays.ts";
import { KeyList } from "../keys/bytes/key_list.ts";
import { orderOf } from "../keys/bytes/sort.ts";
import { reorder } from "../keys/sort.ts";
import { TRAITS } from "../keys/traits.ts";
import { isNumberArray, type Key, type KeyArray, type KeyType } from "../keys/types.ts";
import { Groups } from "./answers/groups.ts";

export interface StoredKeys {
  keyType: KeyType;
  keys: KeyArray;
  ends?: KeyArray | Key[];
}

function inGroups(entries: FileEntries, origin: Origin): StoredKeys {
  const groups = new Groups(origin);
  const { compound } = groups;
  const { keyType, keys, ends } = entries;
  if (!compound) return { keyType, keys, ends };
  const { names = [[]], numbers } = entries.groups ?? {};
  const texts = names.map((cells) => groups.textOf(cells));
  const hasNumbers = compound.types.slice(0, -1).some((type) => type !== "text");
  const lifted = (parts: KeyArray) => {
    const stored = new Array<string>(parts.length);
    for (let i = 0; i < parts.length; i++) {
      const group = numbers ? numbers[i] : 0;
      stored[i] = compound.withLast(texts[group], parts[i]);
      if (!hasNumbers || compound.isSound(stored[i])) continue;
      const [given, types] = [names[group].map(describe), compound.types.slice(0, -1)];
      throw new InputError(`the group ${given.join(", ")} is not of the type ${types.join(", ")}`);
    }
    return stored;
  };
  return { keyType: "text", keys: lifted(keys), ends: ends && lifted(ends) };
}

/**
 * Single keys, group by group and otherwise in their order, with the values that they had. A wide
 * store is built several times sooner from keys that lie in about their order.
 */
export function groupByGroup(entries: FileEntries): FileEntries {
  const { keys, groups, values } = entries;
  if (!groups || entries.ends) return entries;
  const namer = new Groups(entries.origin);
  const ranked = orderOf(
    new KeyList(groups.names.map((cells) => namer.textOf(cells)), TRAITS.text),
  );
  const places = new Uint32Array(ranked.length);
  for (let i = 0; i < keys.length; i++) places[groups.numbers[i]]++;
  const numbers = new Uint32Array(keys.length);
  let end = 0;
  for (const group of ranked) {
    const start = end;
    numbers.fill(group, start, end += places[group]);
    places[group] = start;
  }
  const order = new Uint32Array(keys.length);
  for (let i = 0; i < keys.length; i++) order[places[groups.numbers[i]]++] = i;
  return {
    ...entries,
    keys: isNumberArray(keys) ? reorder(keys, order) : gathered(keys, keys.length, (i) => order[i]),
    values: values ? reorder(values, order) : new Float64Array(order),
    groups: { ...groups, numbers },
  };
}

/** `origin` is that of the index that the entries are for. */
export function storedKeys(entries: FileEntries, origin: Origin): StoredKeys {
  const { keyType, keys, ends } = inGroups(entries, origin);
  const { areOpen } = entries;
  if (!ends || !(areOpen || origin.prefixes)) return { keyType, keys, ends };
  const reach = new Reach(keyType, origin);
  const endOf = (start: Key, i: number) =>
    origin.prefixes || areOpen![i] ? reach.openEnd(start) : ends[i];
  return { keyType, keys, ends: Array.from(keys as ArrayLike<Key>, endOf) };
}
