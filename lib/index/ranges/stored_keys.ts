// A fixed list of keys of any type, in flat arrays that can be saved and read page by page.

import {
  type Key,
  type KeyArray,
  type KeyType,
  type NumberArray,
  TYPES,
} from "../../keys/types.ts";
import { ByteStrings } from "../arrays/byte_strings.ts";
import { type NamedArrays, Paged, type SavedArrays } from "../arrays/paged.ts";

export interface StoredKeys {
  readonly length: number;
  at(index: number): Key;
  toArrays(name: string): NamedArrays;
}

class StoredNumbers implements StoredKeys {
  readonly length: number;

  constructor(readonly numbers: Paged<NumberArray>) {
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

  constructor(readonly words: Paged<BigUint64Array>) {
    this.length = words.length / 2;
  }

  at(index: number): Key {
    return this.words.at(2 * index + 1) << 64n | this.words.at(2 * index);
  }

  toArrays(name: string): NamedArrays {
    return { [name]: this.words.array };
  }
}

class StoredTexts implements StoredKeys {
  readonly length: number;

  constructor(readonly strings: ByteStrings) {
    this.length = strings.count;
  }

  at(index: number): Key {
    return this.strings.textOf(index);
  }

  toArrays(name: string): NamedArrays {
    return this.strings.toArrays(name);
  }
}

/** A typed array is not copied. */
export function storeKeys(keys: KeyArray, type: KeyType): StoredKeys {
  if (type === "text") {
    const strings = new ByteStrings();
    for (const key of keys as string[]) strings.addText(key);
    return new StoredTexts(strings);
  }
  if (type !== "u128") return new StoredNumbers(new Paged(keys as NumberArray));
  const words = new BigUint64Array(2 * keys.length);
  (keys as bigint[]).forEach((key, i) => {
    words[2 * i] = key;
    words[2 * i + 1] = key >> 64n;
  });
  return new StoredU128s(new Paged(words));
}

export function openKeys(name: string, type: KeyType, saved: SavedArrays): StoredKeys {
  if (type === "text") return new StoredTexts(ByteStrings.open(name, saved));
  if (type === "u128") return new StoredU128s(saved.take(name, BigUint64Array));
  return new StoredNumbers(saved.take(name, TYPES[type].Array));
}
