// Walks the frames and blocks of a zstd stream (RFC 8878) and has each frame decoded alone. Left to
// itself, the runtime's decoder fails on a second frame and takes a cut-off stream for a whole one.

import { MAX_ZSTD_WINDOW_LOG, zstdFrameDecoder } from "../../host/compression.ts";
import { concatenate } from "../../arrays/bytes.ts";
import type { ByteReader } from "./byte_reader.ts";
import { unreadable } from "./options.ts";

const FRAME_MAGIC = 0xfd2fb528;
/** With any last four bits. */
const SKIPPABLE_MAGIC = 0x184d2a50;
const MIB = 2 ** 20;
const RLE_BLOCK = 1;

function littleEndian(bytes: Uint8Array): number {
  return bytes.reduceRight((value, byte) => value * 256 + byte, 0);
}

function isSkippable(magic: number): boolean {
  return magic - magic % 16 === SKIPPABLE_MAGIC;
}

/** `isNamedSo` settles it where skippable frames fill all of `head`. */
export function startsAsZstd(head: Uint8Array, isNamedSo: boolean): boolean {
  const wordAt = (offset: number) => littleEndian(head.subarray(offset, offset + 4));
  let offset = 0;
  while (isSkippable(wordAt(offset))) {
    offset += 8 + wordAt(offset + 4);
    if (offset + 4 > head.length) return isNamedSo;
  }
  return wordAt(offset) === FRAME_MAGIC;
}

async function take(reader: ByteReader, count: number): Promise<Uint8Array> {
  const bytes = await reader.read(count);
  if (bytes.length < count) throw new Error("unexpected end of file");
  return bytes;
}

function windowSize(descriptor: number): number {
  return 2 ** (10 + (descriptor >> 3)) * (1 + (descriptor & 7) / 8);
}

/** What follows a frame's magic number. Throws for a frame that cannot be decoded here. */
async function readFrameHeader(name: string, reader: ByteReader): Promise<Uint8Array> {
  const descriptor = await take(reader, 1);
  const [flags] = descriptor;
  const isOneSegment = flags >> 5 & 1;
  const window = await take(reader, 1 - isOneSegment);
  const dictionary = await take(reader, [0, 1, 2, 4][flags & 3]);
  const size = await take(reader, [isOneSegment, 2, 4, 8][flags >> 6]);
  if (littleEndian(dictionary) !== 0) {
    throw unreadable(
      name,
      "its zstd data needs the dictionary that it was compressed with",
      'Pipe it through zstd -dc -D DICTIONARY, and give "-" as the file.',
    );
  }
  const windowLog = Math.log2(isOneSegment ? littleEndian(size) : windowSize(window[0]));
  if (windowLog > MAX_ZSTD_WINDOW_LOG) {
    throw unreadable(
      name,
      `its zstd window of ${Math.ceil(2 ** windowLog / MIB)} MiB is larger than the ` +
        `${2 ** MAX_ZSTD_WINDOW_LOG / MIB} MiB that this runtime decodes`,
      'Pipe it through zstd -dc --long=31, and give "-" as the file.',
    );
  }
  return concatenate([descriptor, window, dictionary, size]);
}

export async function* unzstd(name: string, reader: ByteReader): AsyncGenerator<Uint8Array> {
  while ((await reader.peek(1)).length > 0) {
    const magic = await take(reader, 4);
    if (isSkippable(littleEndian(magic))) {
      for (let left = littleEndian(await take(reader, 4)); left > 0; left -= MIB) {
        await take(reader, Math.min(left, MIB));
      }
      continue;
    }
    if (littleEndian(magic) !== FRAME_MAGIC) throw new Error("a frame has no magic number");
    const frameHeader = await readFrameHeader(name, reader);
    const checksumBytes = frameHeader[0] & 4;
    const decode = await zstdFrameDecoder();
    for (let parts = [magic, frameHeader], isLast = false; !isLast; parts = []) {
      const header = await take(reader, 3);
      const fields = littleEndian(header);
      isLast = (fields & 1) === 1;
      const contentBytes = (fields >> 1 & 3) === RLE_BLOCK ? 1 : fields >> 3;
      parts.push(header, await take(reader, contentBytes + (isLast ? checksumBytes : 0)));
      yield* await decode(concatenate(parts), isLast);
    }
  }
}
