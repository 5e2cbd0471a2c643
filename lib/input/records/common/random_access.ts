// Parquet and Arrow files keep their table of contents at the end.

import { plainBody, readBody } from "../../source/body.ts";
import type { KeyFile } from "../../source/key_file.ts";
import { unreadable } from "../../source/options.ts";

const MAX_HELD_GIB = 2;

export class RandomAccess {
  #spare = new Uint8Array();

  constructor(readonly size: number, readonly fill: (into: Uint8Array, position: number) => void) {}

  /** A copy, at the start of its buffer. Throws if the file has no such part. */
  read(position: number, length: number): Uint8Array<ArrayBuffer> {
    this.#check(position, length);
    const bytes = new Uint8Array(length);
    this.fill(bytes, position);
    return bytes;
  }

  /** As `read`, but good only until the next call. New memory is much of the cost of a read. */
  borrow(position: number, length: number): Uint8Array<ArrayBuffer> {
    this.#check(position, length);
    if (length > this.#spare.length) this.#spare = new Uint8Array(2 * length);
    const bytes = this.#spare.subarray(0, length);
    this.fill(bytes, position);
    return bytes;
  }

  #check(position: number, length: number): void {
    if (position >= 0 && length >= 0 && position + length <= this.size) return;
    throw new Error("a part lies outside the file");
  }
}

/** It is closed with the file's reader. */
export async function randomAccess(file: KeyFile): Promise<RandomAccess> {
  const { size, fill } = file.reopen ? plainBody(file) : await readBody(file, (size) => {
    if (size < MAX_HELD_GIB * 2 ** 30) return;
    throw unreadable(
      file.name,
      `piped or compressed, it is held whole, and it has over ${MAX_HELD_GIB} GiB`,
      "Save it as a plain file first.",
    );
  });
  return new RandomAccess(size, fill);
}

/** The footer, with what follows it: its length in 32 bits, and the magic number. */
export function readFooter(file: RandomAccess, magic: string): Uint8Array<ArrayBuffer> {
  const endBytes = 4 + magic.length;
  const end = file.read(Math.max(file.size - endBytes, 0), Math.min(endBytes, file.size));
  if (new TextDecoder().decode(end.subarray(4)) !== magic) {
    throw new Error(`it does not end in ${magic}`);
  }
  const length = new DataView(end.buffer).getUint32(0, true) + endBytes;
  return file.read(file.size - length, length);
}
