import { ByteStrings } from "./byte_strings.ts";

const MIN_SLOTS = 256;
const WORD_BYTES = 4;
const MIXER = 0x9e3779b1;

// A slot's words. The first and the last word of a string are all of a short one, which is then found
// with one cache miss. The index is kept plus one, so that a new slot holds none.
const FIRST = 0;
const LAST = 1;
const LENGTH = 2;
const INDEX = 3;
const SLOT_WORDS = 4;

/** The bytes of a string that is shorter than a word. */
function shortWord(bytes: DataView, from: number, to: number): number {
  let word = 0;
  while (from < to) word = word << 8 | bytes.getUint8(from++);
  return word;
}

function mixed(hash: number, word: number): number {
  hash = Math.imul(hash ^ word, MIXER);
  return hash ^ hash >>> 15;
}

/** Compares what lies between the first and the last word of two strings of one length. */
function haveOneMiddle(one: DataView, from: number, other: DataView, at: number, length: number) {
  let difference = 0;
  for (let i = WORD_BYTES; i < length - WORD_BYTES; i += WORD_BYTES) {
    difference |= one.getInt32(from + i, true) ^ other.getInt32(at + i, true);
  }
  return difference === 0;
}

/** Finds strings of bytes in a list by their content, and adds those that it lacks. */
export class DistinctStrings {
  /** Open addressing. At most half of the slots are taken. */
  #slots = new Int32Array();
  /** The first and the last word of the string that was sought last. */
  readonly #sought = new Int32Array(2);

  constructor(readonly strings: ByteStrings = new ByteStrings()) {
    this.#rehash();
  }

  /** The string's index, or -1. */
  find(bytes: DataView, from: number, to: number): number {
    return this.#slots[this.#slotOf(bytes, from, to) + INDEX] - 1;
  }

  /** The string's index, which is the list's last if it is new. */
  findOrAdd(bytes: DataView, from: number, to: number): number {
    const slot = this.#slotOf(bytes, from, to);
    if (this.#slots[slot + INDEX] > 0) return this.#slots[slot + INDEX] - 1;
    const index = this.strings.count;
    this.strings.add(bytes, from, to);
    this.#fill(slot, index, to - from);
    if (2 * SLOT_WORDS * this.strings.count > this.#slots.length) this.#rehash();
    return index;
  }

  /** The slot that has the string, or else the free one for it. */
  #slotOf(bytes: DataView, from: number, to: number): number {
    const length = to - from;
    const isShort = length < WORD_BYTES;
    const first = this.#sought[FIRST] = isShort
      ? shortWord(bytes, from, to)
      : bytes.getInt32(from, true);
    const last = this.#sought[LAST] = isShort ? 0 : bytes.getInt32(to - WORD_BYTES, true);
    let hash = mixed(length, first);
    for (let at = from + WORD_BYTES; at + WORD_BYTES < to; at += WORD_BYTES) {
      hash = mixed(hash, bytes.getInt32(at, true));
    }
    const { strings } = this;
    const slots = this.#slots;
    const mask = slots.length - SLOT_WORDS;
    for (let slot = mixed(mixed(hash, last), 0) & mask;; slot = slot + SLOT_WORDS & mask) {
      const index = slots[slot + INDEX] - 1;
      if (index < 0) return slot;
      const differences = slots[slot + FIRST] ^ first | slots[slot + LAST] ^ last |
        slots[slot + LENGTH] ^ length;
      if (differences !== 0) continue;
      if (length <= 2 * WORD_BYTES) return slot;
      if (haveOneMiddle(bytes, from, strings.view, strings.startOf(index), length)) return slot;
    }
  }

  #fill(slot: number, index: number, length: number): void {
    const slots = this.#slots;
    slots[slot + FIRST] = this.#sought[FIRST];
    slots[slot + LAST] = this.#sought[LAST];
    slots[slot + LENGTH] = length;
    slots[slot + INDEX] = index + 1;
  }

  #rehash(): void {
    const { strings } = this;
    let size = MIN_SLOTS;
    while (size < 3 * strings.count) size *= 2;
    this.#slots = new Int32Array(size * SLOT_WORDS);
    for (let index = 0; index < strings.count; index++) {
      const [from, to] = [strings.startOf(index), strings.ends[index]];
      const slot = this.#slotOf(strings.view, from, to);
      if (this.#slots[slot + INDEX] === 0) this.#fill(slot, index, to - from);
    }
  }
}
