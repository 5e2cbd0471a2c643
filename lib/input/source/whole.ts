import { bytesOf, newArray } from "../../keys/types.ts";
import type { KeyFile } from "./key_file.ts";
import { unreadable } from "./options.ts";

/** A few megabytes can unpack to more zeros than any memory holds. */
const MAX_ZEROS_MIB = 256;

/** Aligned for numbers of any type. */
function allocate(length: number): Uint8Array<ArrayBuffer> {
  return bytesOf(newArray("f64", Math.ceil(length / 8))) as Uint8Array<ArrayBuffer>;
}

function isAllZeros(chunk: Uint8Array): boolean {
  for (let i = 0; i < chunk.length; i++) if (chunk[i] !== 0) return false;
  return true;
}

/** All of a file, at the start of its buffer. `checkSize` sees it grow, and may throw. */
export async function readWhole(
  { name, reader, size = 0, compression }: KeyFile,
  checkSize: (bytes: number) => void,
): Promise<Uint8Array<ArrayBuffer>> {
  try {
    checkSize(size);
    let bytes = allocate(size);
    let length = 0;
    // Zeros are only counted: new memory holds them already, and costs nothing until it is written.
    let zeros = 0;
    for await (const chunk of reader) {
      checkSize(length + chunk.length);
      if (length + chunk.length > bytes.length) {
        const old = bytes.subarray(0, length - zeros);
        bytes = allocate(2 * (length + chunk.length));
        bytes.set(old);
      }
      zeros = isAllZeros(chunk) ? zeros + chunk.length : 0;
      if (compression && zeros > MAX_ZEROS_MIB * 2 ** 20) {
        throw unreadable(
          name,
          `it unpacks to more than ${MAX_ZEROS_MIB} MiB of zeros in a row`,
          "If that is meant, decompress it first: the limit is only for compressed files.",
        );
      }
      if (zeros === 0) bytes.set(chunk, length);
      length += chunk.length;
    }
    return bytes.subarray(0, length);
  } finally {
    await reader.close();
  }
}
