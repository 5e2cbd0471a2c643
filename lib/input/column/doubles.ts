import {
  grown,
  newArray,
  type NumberArray,
  type NumberType,
  TYPES,
  wordsOf,
} from "../../keys/types.ts";

const WORD = 2 ** 32;

export type HeldDoubles = {
  values: Float64Array;
  second?: Float64Array;
  doubtful?: { cell: number; text: string };
};

/** A column's numbers. A cell that can be read in two ways keeps both, until one way is settled. */
export class Doubles<Way> {
  count = 0;
  #first: Float64Array = new Float64Array(1024);
  /** Where the ways disagree: the number by the second, with 0 as −0. */
  #second?: Float64Array;
  #doubtful?: { cell: number; text: string };

  /** `way` is given by a flag, or else by the first cell that can only be read so. */
  constructor(readonly ways: readonly [Way, Way], public way?: Way) {}

  get values(): Float64Array {
    return this.#first.subarray(0, this.count);
  }

  /** The first cell that depends on the way, and was added before that was known. */
  get doubtful(): { cell: number; text: string } | undefined {
    return this.#doubtful;
  }

  push(value: number): void {
    if (this.count === this.#first.length) this.#grow(this.count + 1);
    this.#first[this.count++] = value;
  }

  /** The place of the next `length` numbers. `expected` counts them and all that will follow. */
  room(length: number, expected = 0): Float64Array {
    const end = this.count + Math.max(length, expected);
    if (end > this.#first.length) this.#grow(end);
    return this.#first.subarray(this.count, this.count + length);
  }

  pushAll(values: ArrayLike<number>, expected?: number): void {
    this.room(values.length, expected).set(values);
    this.count += values.length;
  }

  pushBoth(first: number, second: number, text: string): void {
    this.#doubtful ??= { cell: this.count, text };
    this.push(first);
    (this.#second ??= newArray("f64", this.#first.length))[this.count - 1] = second || -0;
  }

  truncate(count: number): void {
    this.#second?.fill(0, count, this.count);
    if (this.#doubtful && this.#doubtful.cell >= count) this.#doubtful = undefined;
    this.count = count;
  }

  /** Gives views of all that it has, which the next numbers overwrite, and is then empty. */
  takeOut(): HeldDoubles {
    const held = {
      values: this.values,
      second: this.#second?.subarray(0, this.count),
      doubtful: this.#doubtful,
    };
    this.#second = this.#doubtful = undefined;
    this.count = 0;
    return held;
  }

  putBack({ values, second, doubtful }: HeldDoubles): void {
    this.#first = values;
    this.#second = second;
    this.#doubtful = doubtful;
    this.count = values.length;
  }

  /** Reads the doubtful cells in one way, and calls `visit` with the place of each. */
  settle(way: Way, visit?: (cell: number) => void): void {
    for (let i = 0; this.#second && i < this.count; i++) {
      if (Object.is(this.#second[i], 0)) continue;
      if (way === this.ways[1]) this.#first[i] = this.#second[i] + 0;
      visit?.(i);
    }
  }

  #grow(length: number): void {
    this.#first = grown(this.#first, length);
    this.#second &&= grown(this.#second, length);
  }
}

/** Whole doubles in another type, in their own memory. `exact` has the bits of those past 2^53. */
export function toType(doubles: Float64Array, type: NumberType, exact?: NumberArray): NumberArray {
  if (type === "f64") return doubles;
  if (type === "u32") return new Uint32Array(doubles);
  // As words: a bigint for each of millions would cost more than all the parsing.
  const words = wordsOf(doubles);
  const exactWords = exact && wordsOf(exact);
  for (let i = 0; i < doubles.length; i++) {
    const double = doubles[i];
    const isSafe = !exactWords || Math.abs(double) <= Number.MAX_SAFE_INTEGER;
    words[2 * i] = isSafe ? double : exactWords[2 * i];
    words[2 * i + 1] = isSafe ? Math.floor(double / WORD) : exactWords[2 * i + 1];
  }
  return new TYPES[type].Array(doubles.buffer, 0, doubles.length);
}
