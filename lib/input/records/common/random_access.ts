// Parquet and Arrow files keep their table of contents at the end.

import { attempt } from "../../../host/file_system.ts";
import type { KeyFile } from "../../source/key_file.ts";
import { unreadable } from "../../source/options.ts";
import { readWhole } from "../../source/whole.ts";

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

async function inMemory(file: KeyFile): Promise<RandomAccess> {
  const bytes = await readWhole(file, (size) => {
    if (size < MAX_HELD_GIB * 2 ** 30) return;
    throw unreadable(
      file.name,
      `piped or compressed, it is held in memory, and it has over ${MAX_HELD_GIB} GiB`,
      "Save it as a plain file first.",
    );
  });
  return new RandomAccess(
    bytes.length,
    (into, position) => into.set(bytes.subarray(position, position + into.length)),
  );
}

/** It is closed with the file's reader. */
export async function randomAccess(file: KeyFile): Promise<RandomAccess> {
  if (!file.reopen) return await inMemory(file);
  const plain = file.reopen();
  file.reader.onClose = () => plain.close();
  return new RandomAccess(plain.size, (into, position) => {
    for (let done = 0; done < into.length;) {
      const rest = into.subarray(done);
      const count = attempt(`read ${file.name}`, () => plain.read(rest, position + done));
      if (count === 0) throw new Error("it has shrunk");
      done += count;
    }
  });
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
