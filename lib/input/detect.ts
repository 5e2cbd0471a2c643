// Finds out what a key file is: how it is compressed, and whether it is text or binary.

import { FileError, messageOf } from "../errors.ts";
import { type ByteSource, gunzip, startsAsGzip } from "../host/streams.ts";
import { resemblesIndex } from "../file/pages.ts";
import { bytesPerRecord } from "./binary/binary.ts";
import { ByteReader } from "./source/byte_reader.ts";
import { NPY_MAGIC } from "./binary/npy.ts";
import type { KeyFile } from "./source/key_file.ts";
import { type InputOptions, unreadable } from "./source/options.ts";
import { sniffEncoding } from "./source/text.ts";
import { startsAsZstd, unzstd } from "./source/zstd.ts";

const HEAD_BYTES = 65536;
const GZIP_MAGIC = "\x1f\x8b\x08";
const TEXT_ENDINGS = /\.(csv|tsv|tab|psv|txt)$/i;

/** Files that people may well have, by their first bytes. */
const FOREIGN: Record<string, string> = {
  "PK\x03\x04": "a zip archive or a spreadsheet",
  "\xd0\xcf\x11\xe0\xa1\xb1": "an old Office file",
  "PAR1\x15": "a Parquet file",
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

function startsWith(head: Uint8Array, magic: string): boolean {
  return [...magic].every((character, i) => head[i] === character.charCodeAt(0));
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

async function* decompress(
  name: string,
  reader: ByteReader,
  compression: string,
): AsyncGenerator<Uint8Array> {
  try {
    yield* compression === "gzip" ? gunzip(reader) : unzstd(reader);
  } catch (error) {
    if (error instanceof FileError) throw error;
    throw unreadable(name, `its ${compression} data is damaged or cut off (${messageOf(error)})`);
  }
}

function classify(file: KeyFile, head: Uint8Array, { format, encoding }: InputOptions): KeyFile {
  if (head.length === 0) return { ...file, kind: "text" };
  if (format === "npy" || (!format && startsWith(head, NPY_MAGIC))) return { ...file, kind: "npy" };
  if (format === "raw" || format === "sosd") return file;
  if (!format) {
    if (resemblesIndex(head)) throw unreadable(file.name, "it is an index, not a file of keys");
    const foreign = Object.keys(FOREIGN).find((magic) => startsWith(head, magic));
    if (foreign) {
      throw unreadable(
        file.name,
        `it is ${FOREIGN[foreign]}`,
        "Give its keys as CSV or a binary array: plain, gzip or zstd.",
      );
    }
  }
  const sniffed = sniffEncoding(head);
  const isText = format || encoding || sniffed.isText ||
    TEXT_ENDINGS.test(withoutCompressionEnding(file.name));
  return isText ? { ...file, kind: "text", encoding: encoding ?? sniffed.encoding } : file;
}

export async function detect(source: ByteSource, options: InputOptions): Promise<KeyFile> {
  const { name, size } = source;
  const reader = new ByteReader(withProgress(source, options.onProgress));
  let file: KeyFile = { name, reader, size, kind: "binary" };
  try {
    const head = await reader.peek(HEAD_BYTES);
    // A count that matches the size is firmer evidence than any magic number or byte-order mark.
    if (size && !options.format && bytesPerRecord(head, size)) return file;
    const isGzip = startsWith(head, GZIP_MAGIC) &&
      (name !== withoutCompressionEnding(name) || startsAsGzip(head));
    const compression = isGzip ? "gzip" : startsAsZstd(head) ? "zstd" : undefined;
    if (compression) {
      file = {
        name,
        reader: new ByteReader(decompress(name, reader, compression)),
        compression,
        kind: "binary",
      };
    }
    return classify(file, await file.reader.peek(HEAD_BYTES), options);
  } catch (error) {
    await file.reader.close();
    throw error;
  }
}
