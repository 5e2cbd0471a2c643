// All the bytes of a file, to be read in any order.

import { attempt } from "../../host/file_system.ts";
import type { Spill } from "../../host/spill.ts";
import { bytesOf, newArray } from "../../keys/types.ts";
import type { KeyFile } from "./key_file.ts";
import { unreadable } from "./options.ts";

/** A few megabytes can unpack to more zeros than any memory holds. */
const MAX_ZEROS_MIB = 256;

/** A build takes about six times the bytes of its keys. */
const HELD_SHARE = 1 / 6;
const HEAD_BYTES = 2 ** 16;

export interface Body {
  size: number;
  /** All of it if it is in memory, or else its start. It is at the start of its buffer. */
  head: Uint8Array<ArrayBuffer>;
  fill(into: Uint8Array, position: number): void;
}

/** Aligned for numbers of any type. */
function allocate(length: number): Uint8Array<ArrayBuffer> {
  return bytesOf(newArray("f64", Math.ceil(length / 8))) as Uint8Array<ArrayBuffer>;
}

function isAllZeros(chunk: Uint8Array): boolean {
  for (let i = 0; i < chunk.length; i++) if (chunk[i] !== 0) return false;
  return true;
}

function spooled(spill: Spill): Body {
  return bodyOnDisk(spill.size, (into, position) => spill.read(into, position));
}

function bodyOnDisk(size: number, fill: Body["fill"]): Body {
  const head = allocate(Math.min(size, HEAD_BYTES)).subarray(0, size);
  fill(head, 0);
  return { size, head, fill };
}

/** A plain file where it lies. It is closed with the file's reader. */
export function plainBody({ name, reader, reopen }: KeyFile): Body {
  const plain = reopen!();
  reader.onClose = () => plain.close();
  return bodyOnDisk(plain.size, (into, position) => {
    for (let done = 0; done < into.length;) {
      const count = attempt(`read ${name}`, () => plain.read(into.subarray(done), position + done));
      if (count === 0) throw unreadable(name, "it has shrunk");
      done += count;
    }
  });
}

function refuseZeros(name: string): never {
  throw unreadable(
    name,
    `it unpacks to more than ${MAX_ZEROS_MIB} MiB of zeros in a row`,
    "If that is meant, decompress it first: the limit is only for compressed files.",
  );
}

/** In memory if that leaves room for a job on it, and else on disk. `checkSize` sees it grow, and may throw. */
export async function readBody(file: KeyFile, checkSize: (bytes: number) => void): Promise<Body> {
  const { name, reader, size = 0, compression, room } = file;
  const isTooLarge = (bytes: number) => room?.isShortOf(bytes / HELD_SHARE);
  checkSize(size);
  if (file.reopen && isTooLarge(size)) return plainBody(file);
  let bytes = allocate(size);
  let spill: Spill | undefined;
  let length = 0;
  // Zeros are only counted: new memory holds them already, and costs nothing until it is written.
  let zeros = 0;
  for await (const chunk of reader) {
    const end = length + chunk.length;
    checkSize(end);
    if (!spill && isTooLarge(end)) {
      (spill = room!.newSpill()).write(bytes.subarray(0, length));
      bytes = allocate(0);
    } else if (!spill && end > bytes.length) {
      const old = bytes.subarray(0, length - zeros);
      bytes = allocate(2 * end);
      bytes.set(old);
    }
    zeros = isAllZeros(chunk) ? zeros + chunk.length : 0;
    if (compression && zeros > MAX_ZEROS_MIB * 2 ** 20) refuseZeros(name);
    if (spill) spill.write(chunk);
    else if (zeros === 0) bytes.set(chunk, length);
    length = end;
  }
  if (spill) return spooled(spill);
  const head = bytes.subarray(0, length);
  return { size: length, head, fill: (into, at) => into.set(head.subarray(at, at + into.length)) };
}
