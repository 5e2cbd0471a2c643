// From the keys, groups and ends that a file gave to the keys and ends that a table keeps.

import { describe, InputError } from "../errors.ts";
import { storable, type StorableEntries } from "../index/groups/grouped_entries.ts";
import { Reach } from "../index/ranges/reach.ts";
import type { Origin } from "../index/table/origin.ts";
import type { FileEntries } from "../input/entries/entries.ts";
import type { Key, KeyArray, KeyType } from "../keys/types.ts";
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

/** For a new table of single keys in groups. Undefined for any other. */
export function groupedKeys(entries: FileEntries): StorableEntries | undefined {
  const { keys: lasts, groups: read, values, origin } = entries;
  if (!read || entries.ends) return undefined;
  const namer = new Groups(origin);
  const groups = read.names.map((cells) => namer.textOf(cells));
  return storable({ groups, places: read.numbers, lasts, values }, namer.compound!);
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
