import { type KeyArray, newArray, type WideType } from "../types.ts";
import { checkWideKey, MAX_TEXT_BYTES } from "../wide.ts";
import {
  encodeStorable,
  MAX_BUFFER_BYTES,
  newKeyBytes,
  PROBE,
  U128_BYTES,
  writeU128,
} from "./codec.ts";
import { copyBytes, matchLength, type Slice, viewOf, WORD_BYTES } from "./slice.ts";

/** Text is encoded this many keys at a time, since a call costs more than a key. */
const BATCH_KEYS = 512;
const GROWTH = 1.5;

const encoder = new TextEncoder();

/** Many keys in one buffer. Key `i` lies from `starts[i]` to `starts[i + 1]`. */
export class KeyList {
  readonly length: number;
  readonly starts: Uint32Array;
  view: DataView;
  #bytes: Uint8Array;

  /** Refuses any key that cannot be stored. */
  constructor(keys: KeyArray, type: WideType) {
    this.length = keys.length;
    this.starts = newArray("u32", keys.length + 1);
    const bytes = type === "text" ? countCharacters(keys) : U128_BYTES * keys.length;
    this.#bytes = newKeyBytes(bytes + WORD_BYTES);
    this.view = viewOf(this.#bytes);
    if (type === "u128") this.#addNumbers(keys);
    for (let from = 0; type === "text" && from < keys.length; from += BATCH_KEYS) {
      this.#addText(keys.slice(from, from + BATCH_KEYS) as string[], from);
    }
  }

  slice(index: number): Slice {
    const start = this.starts[index];
    return { view: this.view, start, length: this.starts[index + 1] - start };
  }

  lengthOf(index: number): number {
    return this.starts[index + 1] - this.starts[index];
  }

  /** How many bytes two keys share. They are known to share `depth`. */
  sharedBy(a: number, b: number, depth = 0): number {
    const { view, starts } = this;
    const most = Math.min(this.lengthOf(a), this.lengthOf(b)) - depth;
    return depth + matchLength(view, starts[a] + depth, view, starts[b] + depth, most);
  }

  isBelow(a: number, b: number, depth = 0): boolean {
    const shared = this.sharedBy(a, b, depth);
    if (shared === this.lengthOf(b)) return false;
    if (shared === this.lengthOf(a)) return true;
    return this.#bytes[this.starts[a] + shared] < this.#bytes[this.starts[b] + shared];
  }

  #addNumbers(keys: KeyArray): void {
    const { view, starts } = this;
    for (let i = 0; i < keys.length; i++) {
      const key = keys[i];
      if (typeof key !== "bigint" || !writeU128(view, i * U128_BYTES, key)) {
        writeU128(view, i * U128_BYTES, checkWideKey(key, "u128") as bigint);
      }
      starts[i + 1] = (i + 1) * U128_BYTES;
    }
  }

  #addText(batch: string[], from: number): void {
    const { starts } = this;
    const text = batch.join("");
    this.#reserve(starts[from], text.length);
    const room = this.#bytes.subarray(starts[from], starts[from] + text.length);
    // Only ASCII fits in a byte for each character.
    const isAscii = encoder.encodeInto(text, room).read === text.length;
    for (let i = 0; i < batch.length; i++) {
      const start = starts[from + i];
      starts[from + i + 1] = start + (isAscii ? batch[i].length : this.#addKey(batch[i], start));
    }
  }

  #addKey(key: string, start: number): number {
    encodeStorable(key, "text");
    this.#reserve(start, PROBE.length);
    copyBytes(PROBE.view, 0, this.view, start, PROBE.length);
    return PROBE.length;
  }

  #reserve(used: number, more: number): void {
    const needed = used + more + WORD_BYTES;
    if (needed <= this.#bytes.length) return;
    const bytes = newKeyBytes(
      Math.max(needed, Math.min(Math.ceil(GROWTH * needed), MAX_BUFFER_BYTES)),
    );
    bytes.set(this.#bytes.subarray(0, used));
    this.#bytes = bytes;
    this.view = viewOf(bytes);
  }
}

/** Refuses a key that is no string, or has more characters than it may have bytes. */
function countCharacters(keys: KeyArray): number {
  let characters = 0;
  for (let i = 0; i < keys.length; i++) {
    const key = keys[i];
    if (typeof key !== "string" || key.length > MAX_TEXT_BYTES) checkWideKey(key, "text");
    characters += (key as string).length;
  }
  return characters;
}
