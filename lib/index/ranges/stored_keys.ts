// A fixed list of keys of any type, in flat arrays that can be saved and read page by page.

import { ByteStrings } from "../../arrays/byte_strings.ts";
import { type NamedArrays, type SavedArrays, Section } from "../../arrays/section.ts";
import { KeyList } from "../../keys/bytes/key_list.ts";
import type { Codec } from "../../keys/key_traits.ts";
import { PROBE_BYTES } from "../../keys/probe.ts";
import { TRAITS } from "../../keys/traits.ts";
import {
  isNumberArray,
  isWide,
  type Key,
  type KeyArray,
  type KeyType,
  type NumberArray,
  TYPES,
} from "../../keys/types.ts";
import { isOpen, type Reach } from "./reach.ts";

export interface StoredKeys {
  readonly length: number;
  at(index: number): Key;
  toArrays(name: string): NamedArrays;
}

class StoredNumbers implements StoredKeys {
  readonly length: number;

  constructor(readonly numbers: Section<NumberArray>) {
    this.length = numbers.length;
  }

  at(index: number): Key {
    return this.numbers.at(index);
  }

  toArrays(name: string): NamedArrays {
    return { [name]: this.numbers.array };
  }
}

/** Two words for each key, the low one first. */
class StoredU128s implements StoredKeys {
  readonly length: number;

  constructor(readonly words: Section<BigUint64Array>) {
    this.length = words.length / 2;
  }

  at(index: number): Key {
    return this.words.at(2 * index + 1) << 64n | this.words.at(2 * index);
  }

  toArrays(name: string): NamedArrays {
    return { [name]: this.words.array };
  }
}

/** Any other wide keys, as their bytes. */
class StoredBytes implements StoredKeys {
  readonly length: number;

  constructor(readonly strings: ByteStrings, readonly codec: Codec) {
    this.length = strings.count;
  }

  at(index: number): Key {
    const bytes = this.strings.fetch(index);
    const { from, to } = this.strings;
    for (let at = from; at < to; at++) PROBE_BYTES[at - from] = bytes[at];
    return this.codec.decode(to - from);
  }

  toArrays(name: string): NamedArrays {
    return this.strings.toArrays(name);
  }
}

/** Ends of which some are open. Those follow from their starts, and have a blank key in their place. */
class PartlyOpen implements StoredKeys {
  readonly length: number;

  constructor(
    readonly ends: StoredKeys,
    readonly areOpen: Section<Uint8Array>,
    readonly starts: StoredKeys,
    readonly reach: Reach,
  ) {
    this.length = ends.length;
  }

  at(index: number): Key {
    return this.areOpen.at(index) ? this.reach.openEnd(this.starts.at(index)) : this.ends.at(index);
  }

  toArrays(name: string): NamedArrays {
    return { ...this.ends.toArrays(name), rangeOpen: this.areOpen.array };
  }
}

/** A typed array is not copied. */
export function storeKeys(keys: KeyArray, type: KeyType): StoredKeys {
  if (isNumberArray(keys)) return new StoredNumbers(new Section(keys));
  if (type === "u128") {
    const words = new BigUint64Array(2 * keys.length);
    keys.forEach((key, i) => {
      words[2 * i] = BigInt(key);
      words[2 * i + 1] = BigInt(key) >> 64n;
    });
    return new StoredU128s(new Section(words));
  }
  const { bytes, starts } = new KeyList(keys, TRAITS[type]);
  const strings = new ByteStrings(new Section(bytes), new Section(starts.subarray(1)));
  return new StoredBytes(strings, TRAITS[type].codec!);
}

export function openKeys(name: string, type: KeyType, saved: SavedArrays): StoredKeys {
  if (!isWide(type)) return new StoredNumbers(saved.take(name, TYPES[type].Array));
  if (type === "u128") return new StoredU128s(saved.take(name, BigUint64Array));
  return new StoredBytes(ByteStrings.open(name, saved), TRAITS[type].codec!);
}

export function storeEnds(ends: ArrayLike<Key>, starts: StoredKeys, reach: Reach): StoredKeys {
  const { keyType, traits } = reach;
  if (isNumberArray(ends)) return storeKeys(ends, keyType);
  // Infinity is a key of type f64.
  const areOpen = Uint8Array.from(ends, (end) => Number(keyType !== "f64" && isOpen(end)));
  const keys = traits.newArray(ends.length);
  for (let i = 0; i < ends.length; i++) if (!areOpen[i]) keys[i] = ends[i];
  const stored = storeKeys(keys, keyType);
  return areOpen.includes(1) ? new PartlyOpen(stored, new Section(areOpen), starts, reach) : stored;
}

export function openEnds(saved: SavedArrays, starts: StoredKeys, reach: Reach): StoredKeys {
  const ends = openKeys("ends", reach.keyType, saved);
  if (!saved.has("rangeOpen")) return ends;
  return new PartlyOpen(ends, saved.take("rangeOpen", Uint8Array, ends.length), starts, reach);
}
