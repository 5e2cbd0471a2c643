// Arrays that may be read from a file only as they are needed.

import type { NumberArray } from "../../keys/types.ts";

/** Asks for the part [from, to) of an array that has its full size, but is read on demand. */
export type Need = (from: number, to: number) => void;

export type AnyArray = NumberArray | Uint8Array | Uint16Array;

/** An array that is in memory, or else still in its file. Only the first kind can be changed. */
export class Paged<A extends AnyArray> {
  /** Set while the array is in its file: `array` is empty then. */
  file?: { length: number; read(from: number, to: number): A };

  constructor(public array: A) {}

  get length(): number {
    return (this.file ?? this.array).length;
  }

  at(index: number): A[number] {
    return this.file ? this.file.read(index, index + 1)[0] : this.array[index];
  }
}

export interface ArrayClass<A> {
  new (buffer: ArrayBuffer, byteOffset?: number, length?: number): A;
  readonly BYTES_PER_ELEMENT: number;
}

/** The arrays that a part of an index saves, by name. */
export type NamedArrays = Record<string, ArrayBufferView | undefined>;

/** The named arrays of an open file. */
export interface SavedArrays {
  has(name: string): boolean;
  /** Throws a DamagedIndexError if there is no such array, or it has not the given length. */
  take<A extends AnyArray>(name: string, Kind: ArrayClass<A>, length?: number): Paged<A>;
}

export function bytesIn(arrays: NamedArrays): number {
  return Object.values(arrays).reduce((sum, array) => sum + (array?.byteLength ?? 0), 0);
}
