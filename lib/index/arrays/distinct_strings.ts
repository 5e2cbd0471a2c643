import { ByteStrings } from "./byte_strings.ts";

const MIN_SLOTS = 256;
const FNV_OFFSET = 0x811c9dc5;
const FNV_PRIME = 0x01000193;

function hashOf(bytes: Uint8Array, from: number, to: number): number {
  let hash = FNV_OFFSET | 0;
  for (let at = from; at < to; at++) hash = Math.imul(hash ^ bytes[at], FNV_PRIME);
  return hash ^ hash >>> 15;
}

/** Finds strings of bytes in a list by their content, and adds those that it lacks. */
export class DistinctStrings {
  /** Open addressing: a string's index plus one, or 0. At most half are taken. */
  #slots = new Uint32Array();

  constructor(readonly strings: ByteStrings = new ByteStrings()) {
    this.#rehash();
  }

  /** The string's index, or -1. */
  find(bytes: Uint8Array, from: number, to: number): number {
    return this.#slots[this.#slotOf(bytes, from, to)] - 1;
  }

  /** The string's index, which is the list's last if it is new. */
  findOrAdd(bytes: Uint8Array, from: number, to: number): number {
    const slot = this.#slotOf(bytes, from, to);
    if (this.#slots[slot] > 0) return this.#slots[slot] - 1;
    this.strings.add(bytes, from, to);
    const { count } = this.strings;
    this.#slots[slot] = count;
    if (2 * count > this.#slots.length) this.#rehash();
    return count - 1;
  }

  /** The slot that has the string, or else the free one for it. */
  #slotOf(bytes: Uint8Array, from: number, to: number): number {
    const slots = this.#slots;
    const mask = slots.length - 1;
    const { text, ends } = this.strings;
    for (let slot = hashOf(bytes, from, to) & mask;; slot = slot + 1 & mask) {
      const index = slots[slot] - 1;
      if (index < 0) return slot;
      let other = index === 0 ? 0 : ends[index - 1];
      if (ends[index] - other !== to - from) continue;
      let at = from;
      while (at < to && bytes[at] === text[other++]) at++;
      if (at === to) return slot;
    }
  }

  #rehash(): void {
    const { strings } = this;
    let size = MIN_SLOTS;
    while (size < 3 * strings.count) size *= 2;
    this.#slots = new Uint32Array(size);
    for (let index = 0; index < strings.count; index++) {
      const slot = this.#slotOf(strings.text, strings.startOf(index), strings.ends[index]);
      this.#slots[slot] ||= index + 1;
    }
  }
}
