// Finds out what a key file is: how it is compressed, and whether it is text, records or binary.

import { resemblesIndex } from "../file/pages.ts";
import type { ByteSource } from "../host/streams.ts";
import { bytesPerRecord } from "./binary/counted.ts";
import { NPY_MAGIC } from "./binary/npy.ts";
import { binaryRecordFormat, startsAsJson } from "./records/common/signatures.ts";
import { ByteReader, startsWith } from "./source/byte_reader.ts";
import { compressionOf, decompress } from "./source/compressed.ts";
import type { KeyFile } from "./source/key_file.ts";
import { type InputOptions, unreadable } from "./source/options.ts";
import type { ReadRequest } from "./source/purpose.ts";
import { sniffEncoding } from "./source/text.ts";

const HEAD_BYTES = 65536;
const LINE_FEED = 0x0a;
const TEXT_ENDINGS = /\.(csv|tsv|tab|psv|txt)$/i;
const TAR_MAGIC_OFFSET = 257;
const TAR_MAGICS = ["ustar\x0000", "ustar  \0"];

/** Files that people may well have, by their first bytes. */
const FOREIGN: Record<string, string> = {
  "PK\x03\x04": "a zip archive or a spreadsheet",
  "\xd0\xcf\x11\xe0\xa1\xb1": "an old Office file",
  "FEA1\0\0\0\0": "a Feather file of version 1",
  "Obj\x01": "an Avro file",
  "SQLite format 3": "an SQLite database",
  "%PDF-": "a PDF file",
  "BZh91AY&SY": "compressed with bzip2",
  "\xfd7zXZ\0": "compressed with xz",
  "7z\xbc\xaf\x27\x1c": "a 7z archive",
  "version https://git-lfs": "a Git LFS pointer",
};

export function withoutCompressionEnding(name: string): string {
  return name.replace(/\.(gz|gzip|zst|zstd)$/i, "");
}

async function* withProgress(
  source: ByteSource,
  onProgress?: (done: number) => void,
): AsyncGenerator<Uint8Array> {
  let read = 0;
  for await (const chunk of source.chunks) {
    if (source.size) onProgress?.((read += chunk.length) / source.size);
    yield chunk;
  }
}

function foreignKind({ compression }: KeyFile, head: Uint8Array): string | undefined {
  const tarMagic = head.subarray(TAR_MAGIC_OFFSET);
  if (TAR_MAGICS.some((magic) => startsWith(tarMagic, magic))) return "a tar archive";
  if (compression && compressionOf(head, false)) return "compressed twice";
  return Object.entries(FOREIGN).find(([magic]) => startsWith(head, magic))?.[1];
}

function refuseForeign(file: KeyFile, head: Uint8Array): void {
  if (resemblesIndex(head)) throw unreadable(file.name, "it is an index, not a file of keys");
  const foreign = foreignKind(file, head);
  if (!foreign) return;
  throw unreadable(
    file.name,
    `it is ${foreign}`,
    "Give its keys as CSV, Parquet, Arrow, JSON or a binary array: plain, gzip or zstd.",
  );
}

function classify(file: KeyFile, head: Uint8Array, options: InputOptions): KeyFile {
  if (head.length === 0) return { ...file, kind: "text" };
  const format = options.format ?? (startsWith(head, NPY_MAGIC) ? "npy" : binaryRecordFormat(head));
  if (format === "npy") return { ...file, kind: "npy" };
  if (format === "raw" || format === "sosd") return file;
  if (format === "parquet" || format === "arrow") return { ...file, kind: "records", format };
  if (!format) refuseForeign(file, head);

  const sniffed = sniffEncoding(head);
  const encoding = options.encoding ?? sniffed.encoding;
  const name = withoutCompressionEnding(file.name);
  if (format === "json" || (!format && startsAsJson(head, name))) {
    return { ...file, kind: "records", format: "json", encoding };
  }
  const isText = format || options.encoding || sniffed.isText || TEXT_ENDINGS.test(name);
  return isText ? { ...file, kind: "text", encoding } : file;
}

/** A live stream may pause for any time, so its first whole line must be enough to go by. */
function headOf(reader: ByteReader, { purpose }: ReadRequest): Promise<Uint8Array> {
  if (!purpose.isLive) return reader.peek(HEAD_BYTES);
  return reader.peekArrived(
    HEAD_BYTES,
    (bytes) => bytes.includes(LINE_FEED) || binaryRecordFormat(bytes) !== undefined,
  );
}

export async function detect(source: ByteSource, options: ReadRequest): Promise<KeyFile> {
  const { name, size, reopen } = source;
  const { room } = options;
  const raw = new ByteReader(withProgress(source, options.onProgress));
  if (source.files) {
    return { name, reader: raw, kind: "records", format: "folder", files: source.files };
  }
  let file: KeyFile = { name, reader: raw, size, reopen, room, kind: "binary" };
  try {
    let head = await headOf(raw, options);
    // A count that matches the size is firmer evidence than any magic number or byte-order mark.
    if (size && !options.format && bytesPerRecord(head, size, name)) return file;
    const compression = compressionOf(head, name !== withoutCompressionEnding(name));
    if (compression) {
      const reader = new ByteReader(decompress(name, raw, compression));
      file = { name, reader, room, compression, kind: "binary" };
      head = await headOf(reader, options);
    }
    return classify(file, head, options);
  } catch (error) {
    await file.reader.close();
    throw error;
  }
}
