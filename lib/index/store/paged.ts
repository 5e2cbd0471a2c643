// Arrays that have their full size in memory, but may be read from a file only as they are needed.

import { OutOfMemoryError } from "../../errors.ts";

/** Asks for the part [from, to) of an array that is read from a file on demand. */
export type Need = (from: number, to: number) => void;

export function newBytes(length: number): Uint8Array {
  try {
    return new Uint8Array(length);
  } catch (cause) {
    throw new OutOfMemoryError(`out of memory: no room for ${length} bytes`, { cause });
  }
}
