// From the keys, groups and ends that a file gave to the keys and ends that a table keeps.

import { describe, InputError } from "../../errors.ts";
import { storable, type StorableEntries } from "../../index/groups/grouped_entries.ts";
import { Reach } from "../../index/ranges/reach.ts";
import type { Origin } from "../../index/table/origin.ts";
import type { FileEntries } from "../../input/entries/entries.ts";
import { Compound } from "../../keys/compound.ts";
import { TRAITS } from "../../keys/traits.ts";
import type { Key, KeyArray, KeyType } from "../../keys/types.ts";
import { Groups } from "../answers/groups.ts";

export interface StoredKeys {
  keyType: KeyType;
  keys: KeyArray;
  ends?: KeyArray | Key[];
}

/** What the keys of each group begin with. Refuses a group that is not of the index's types. */
export function groupTexts(entries: Pick<FileEntries, "groups">, origin: Origin): string[] {
  const groups = new Groups(origin);
  const compound = groups.compound!;
  const types = compound.types.slice(0, -1);
  const hasNumbers = types.some((type) => type !== "text");
  const { names = [[]], numbers } = entries.groups ?? {};
  const texts = names.map((cells) => groups.textOf(cells));
  const { least } = TRAITS[compound.lastType];
  const areSound = texts.map((text) =>
    !hasNumbers || compound.isSound(compound.withLast(text, least))
  );
  const unsound = areSound.includes(false) ? numbers?.find((group) => !areSound[group]) : undefined;
  if (unsound === undefined) return texts;
  const given = names[unsound].map(describe);
  throw new InputError(`the group ${given.join(", ")} is not of the type ${types.join(", ")}`);
}

function inGroups(entries: FileEntries, origin: Origin): StoredKeys {
  const { keyType, keys, ends } = entries;
  if (!origin.parts) return { keyType, keys, ends };
  const compound = new Compound(origin.parts);
  const texts = groupTexts(entries, origin);
  const numbers = entries.groups?.numbers;
  const lifted = (parts: KeyArray) => {
    const stored = new Array<string>(parts.length);
    for (let i = 0; i < parts.length; i++) {
      stored[i] = compound.withLast(texts[numbers ? numbers[i] : 0], parts[i]);
    }
    return stored;
  };
  return { keyType: "text", keys: lifted(keys), ends: ends && lifted(ends) };
}

/** For a new table of single keys in groups. Undefined for any other. */
export function groupedKeys(entries: FileEntries): StorableEntries | undefined {
  const { keys: lasts, groups: read, values, origin } = entries;
  if (!read || entries.ends) return undefined;
  const groups = groupTexts(entries, origin);
  return storable({ groups, places: read.numbers, lasts, values }, new Compound(origin.parts));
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
