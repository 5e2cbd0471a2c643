// Tells whether a stream is compressed, and gives what it holds.

import { FileError, InputError, messageOf } from "../../errors.ts";
import { gunzipMembers, startsAsGzip } from "../../host/compression.ts";
import { type ByteReader, startsWith } from "./byte_reader.ts";
import type { KeyFile } from "./key_file.ts";
import { unreadable } from "./options.ts";
import { startsAsZstd, unzstd } from "./zstd.ts";

type Compression = NonNullable<KeyFile["compression"]>;

const GZIP_MAGIC = "\x1f\x8b\x08";

/** `isNamedSo` tells whether the file's name has the ending of a compressed one. */
export function compressionOf(head: Uint8Array, isNamedSo: boolean): Compression | undefined {
  if (startsWith(head, GZIP_MAGIC) && (isNamedSo || startsAsGzip(head))) return "gzip";
  return startsAsZstd(head, isNamedSo) ? "zstd" : undefined;
}

/** Tapes and some archivers pad each member with zeros, where the runtime's decoder stops. */
async function* gunzip(reader: ByteReader): AsyncGenerator<Uint8Array> {
  for (let next; (next = await reader.peekSome()).length > 0;) {
    const start = next.findIndex(Boolean);
    if (start === 0) yield* gunzipMembers(reader);
    else await reader.read(start < 0 ? next.length : start);
  }
}

export async function* decompress(
  name: string,
  reader: ByteReader,
  compression: Compression,
): AsyncGenerator<Uint8Array> {
  try {
    yield* compression === "gzip" ? gunzip(reader) : unzstd(name, reader);
  } catch (error) {
    if (error instanceof FileError || error instanceof InputError) throw error;
    throw unreadable(name, `its ${compression} data is damaged or cut off (${messageOf(error)})`);
  } finally {
    await reader.close();
  }
}
