// Arrays that have their full size in memory, but may be read from a file only as they are needed.

import { OutOfMemoryError } from "../../errors.ts";

/** Asks for the part [from, to) of an array that is read from a file on demand. */
export type Need = (from: number, to: number) => void;

/** `need` is set until the whole array has been read. */
export interface Paged<A> {
  array: A;
  need?: Need;
}

export interface ArrayClass<A> {
  new (buffer: ArrayBuffer): A;
  readonly BYTES_PER_ELEMENT: number;
}

/** The arrays that a part of an index saves, by name. */
export type NamedArrays = Record<string, ArrayBufferView | undefined>;

/** The named arrays of an open file. */
export interface SavedArrays {
  has(name: string): boolean;
  /** Throws a DamagedIndexError if there is no such array, or it has not the given length. */
  take<A>(name: string, Array: ArrayClass<A>, length?: number): Paged<A>;
}

export function newBytes(length: number): Uint8Array<ArrayBuffer> {
  try {
    return new Uint8Array(length);
  } catch (cause) {
    throw new OutOfMemoryError(`out of memory: no room for ${length} bytes`, { cause });
  }
}

export function bytesIn(arrays: NamedArrays): number {
  return Object.values(arrays).reduce((sum, array) => sum + (array?.byteLength ?? 0), 0);
}
