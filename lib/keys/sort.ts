import { newArray, type NumberArray, type NumberType, typeOfArray, wordsOf } from "./types.ts";

export interface Sorted {
  /** The caller's own array, if it was in order already. */
  keys: NumberArray;
  /** Where each key stood in the input. Absent if none moved. */
  order?: Uint32Array;
}

const DIGIT_BITS = 11;
const INSERTION_SORT_MAX = 24;
const SIGN = 0x8000_0000;

/** The first position from `from` on whose key is NaN or below the one before, or -1. */
export function firstOutOfOrder(keys: NumberArray, from = 0, to = keys.length): number {
  if (from === 0 && Number.isNaN(keys[0]) && to > 0) return 0;
  const type = typeOfArray(keys);
  if (type === "u32" || type === "f64") {
    for (let i = Math.max(from, 1); i < to; i++) if (!(keys[i] >= keys[i - 1])) return i;
    return -1;
  }
  const words = wordsOf(keys);
  const flip = type === "u64" ? SIGN : 0;
  for (let i = Math.max(from, 1); i < to; i++) {
    const high = words[2 * i + 1] ^ flip;
    const previous = words[2 * i - 1] ^ flip;
    if (high < previous || (high === previous && words[2 * i] < words[2 * i - 2])) return i;
  }
  return -1;
}

/** Records of three words: the key's high and low word, made to sort unsigned, and its position. */
function toRecords(keys: NumberArray, type: NumberType): Uint32Array {
  const words = wordsOf(keys);
  const records = newArray("u32", 3 * keys.length);
  for (let i = 0; i < keys.length; i++) {
    let low = type === "u32" ? words[i] : words[2 * i];
    let high = type === "u32" ? 0 : words[2 * i + 1];
    if (type === "f64") {
      if (Number.isNaN(keys[i])) throw new RangeError(`the key at position ${i} is NaN`);
      const negative = (keys[i] as number) < 0; // false for −0, which thereby becomes 0
      low = negative ? ~low : low;
      high = negative ? ~high : high | SIGN;
    } else if (type === "i64") high ^= SIGN;
    records[3 * i] = high;
    records[3 * i + 1] = low;
    records[3 * i + 2] = i;
  }
  return records;
}

function fromRecords(records: Uint32Array, type: NumberType): Sorted {
  const keys = newArray(type, records.length / 3);
  const order = newArray("u32", keys.length);
  const words = wordsOf(keys);
  for (let i = 0; i < keys.length; i++) {
    const high = records[3 * i];
    const low = records[3 * i + 1];
    order[i] = records[3 * i + 2];
    if (type === "u32") {
      words[i] = low;
    } else {
      const negative = type === "f64" && high < SIGN;
      words[2 * i] = negative ? ~low : low;
      words[2 * i + 1] = negative ? ~high : type === "u64" ? high : high ^ SIGN;
    }
  }
  return { keys, order };
}

/** Records are addressed by their first word throughout. */
function insertionSort(records: Uint32Array, from: number, to: number): void {
  for (let i = from + 3; i < to; i += 3) {
    const high = records[i], low = records[i + 1], position = records[i + 2];
    let at = i;
    for (; at > from; at -= 3) {
      if (records[at - 3] < high || (records[at - 3] === high && records[at - 2] <= low)) break;
      records[at] = records[at - 3];
      records[at + 1] = records[at - 2];
      records[at + 2] = records[at - 1];
    }
    records[at] = high;
    records[at + 1] = low;
    records[at + 2] = position;
  }
}

/** A stable radix sort from the highest bits that differ, so each bucket soon fits the cache. */
function radixSort(records: Uint32Array, spare: Uint32Array, from: number, to: number): void {
  const count = (to - from) / 3;
  if (count <= INSERTION_SORT_MAX) return insertionSort(records, from, to);
  let highDiffers = 0, lowDiffers = 0;
  for (let i = from; i < to; i += 3) {
    highDiffers |= records[i] ^ records[from];
    lowDiffers |= records[i + 1] ^ records[from + 1];
  }
  if (!highDiffers && !lowDiffers) return;

  const word = highDiffers ? 0 : 1;
  const top = 32 - Math.clz32(highDiffers || lowDiffers);
  const bits = Math.min(DIGIT_BITS, 30 - Math.clz32(count), top);
  const shift = top - bits, mask = (1 << bits) - 1;
  const ends = new Array<number>(mask + 1).fill(0);
  for (let i = from; i < to; i += 3) ends[(records[i + word] >>> shift) & mask] += 3;
  for (let digit = 0, start = from; digit <= mask; digit++) {
    const size = ends[digit];
    ends[digit] = start;
    start += size;
  }
  for (let i = from; i < to; i += 3) {
    const at = (ends[(records[i + word] >>> shift) & mask] += 3) - 3;
    spare[at] = records[i];
    spare[at + 1] = records[i + 1];
    spare[at + 2] = records[i + 2];
  }
  for (let i = from; i < to; i++) records[i] = spare[i];
  for (let digit = 0, start = from; digit <= mask; start = ends[digit++]) {
    if (ends[digit] - start > 3) radixSort(records, spare, start, ends[digit]);
  }
}

/** Sorts a copy of the keys; equal ones keep their order. Refuses NaN. */
export function sortKeys(keys: NumberArray): Sorted {
  if (firstOutOfOrder(keys) < 0) return { keys };
  const type = typeOfArray(keys);
  const records = toRecords(keys, type);
  radixSort(records, newArray("u32", records.length), 0, records.length);
  return fromRecords(records, type);
}

/** The values in the given order, bit for bit. */
export function reorder(values: NumberArray, order: Uint32Array): NumberArray {
  const result = newArray(typeOfArray(values), order.length);
  const source = wordsOf(values), target = wordsOf(result);
  if (values.BYTES_PER_ELEMENT === 4) {
    for (let i = 0; i < order.length; i++) target[i] = source[order[i]];
  } else {
    for (let i = 0; i < order.length; i++) {
      target[2 * i] = source[2 * order[i]];
      target[2 * i + 1] = source[2 * order[i] + 1];
    }
  }
  return result;
}
