// Walks the frames and blocks of a zstd stream (RFC 8878) and has each frame decoded alone. Left to
// itself, the runtime's decoder fails on a second frame and takes a cut-off stream for a whole one.

import { zstdFrameDecoder } from "../../host/streams.ts";
import { type ByteReader, concatenate } from "./byte_reader.ts";

const FRAME_MAGIC = 0xfd2fb528;
/** With any last four bits. */
const SKIPPABLE_MAGIC = 0x184d2a50;
const SKIP_BYTES = 2 ** 20;
const RLE_BLOCK = 1;

function littleEndian(bytes: Uint8Array): number {
  return bytes.reduceRight((value, byte) => value * 256 + byte, 0);
}

function isSkippable(magic: number): boolean {
  return magic - magic % 16 === SKIPPABLE_MAGIC;
}

export function startsAsZstd(head: Uint8Array): boolean {
  const magic = littleEndian(head.subarray(0, 4));
  if (!isSkippable(magic)) return magic === FRAME_MAGIC;
  const next = 8 + littleEndian(head.subarray(4, 8));
  return littleEndian(head.subarray(next, next + 4)) === FRAME_MAGIC;
}

export async function* unzstd(reader: ByteReader): AsyncGenerator<Uint8Array> {
  const take = async (count: number) => {
    const bytes = await reader.read(count);
    if (bytes.length < count) throw new Error("unexpected end of file");
    return bytes;
  };
  try {
    while ((await reader.peek(1)).length > 0) {
      const magic = await take(4);
      if (isSkippable(littleEndian(magic))) {
        for (let left = littleEndian(await take(4)); left > 0; left -= SKIP_BYTES) {
          await take(Math.min(left, SKIP_BYTES));
        }
        continue;
      }
      if (littleEndian(magic) !== FRAME_MAGIC) throw new Error("a frame has no magic number");
      const descriptor = await take(1);
      const [flags] = descriptor;
      const isOneSegment = flags >> 5 & 1;
      const checksumBytes = flags & 4;
      const windowBytes = 1 - isOneSegment;
      const dictionaryBytes = [0, 1, 2, 4][flags & 3];
      const sizeBytes = [isOneSegment, 2, 4, 8][flags >> 6];
      let parts = [magic, descriptor, await take(windowBytes + dictionaryBytes + sizeBytes)];

      const decode = await zstdFrameDecoder();
      for (let isLast = false; !isLast; parts = []) {
        const header = await take(3);
        const fields = littleEndian(header);
        isLast = (fields & 1) === 1;
        const contentBytes = (fields >> 1 & 3) === RLE_BLOCK ? 1 : fields >> 3;
        parts.push(header, await take(contentBytes + (isLast ? checksumBytes : 0)));
        yield* await decode(concatenate(parts), isLast);
      }
    }
  } finally {
    await reader.close();
  }
}
