// Key files as streams of bytes: from a path or standard input, and through a decompressor.

import { Buffer } from "node:buffer";
import { closeSync, fstatSync, openSync, readSync } from "node:fs";
import process from "node:process";
import { Readable } from "node:stream";
import zlib from "node:zlib";
import { attempt } from "./file_system.ts";

const CHUNK_BYTES = 2 ** 20;

/** Bytes to be read once. */
export interface ByteSource {
  /** For messages, and for what its ending suggests. */
  name: string;
  /** Known for a plain file. */
  size?: number;
  chunks: AsyncIterable<Uint8Array> | Iterable<Uint8Array>;
}

/** "-" is standard input. */
export function openSource(path: string): ByteSource {
  if (path === "-") return { name: "standard input", chunks: process.stdin };
  const file = attempt(`read ${path}`, () => openSync(path, "r"));
  const stats = fstatSync(file);
  function* chunks() {
    try {
      for (;;) {
        const chunk = Buffer.allocUnsafeSlow(CHUNK_BYTES);
        const read = attempt(`read ${path}`, () => readSync(file, chunk, 0, chunk.length, null));
        if (read === 0) return;
        yield chunk.subarray(0, read);
      }
    } finally {
      closeSync(file);
    }
  }
  return { name: path, size: stats.isFile() ? stats.size : undefined, chunks: chunks() };
}

/** Whether a gzip stream could begin so. Its three magic bytes alone also occur among keys. */
export function startsAsGzip(head: Uint8Array): boolean {
  try {
    zlib.gunzipSync(head.subarray(0, 256), { finishFlush: zlib.constants.Z_SYNC_FLUSH });
    return true;
  } catch {
    return false;
  }
}

export async function* gunzip(chunks: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
  const input = Readable.from(chunks);
  const output = zlib.createGunzip({ chunkSize: CHUNK_BYTES });
  input.on("error", (error) => output.destroy(error));
  output.on("error", () => {}); // The loop below throws it. Unheard, a second one would be fatal.
  try {
    yield* input.pipe(output);
  } finally {
    input.destroy();
  }
}

/** Takes the parts of one zstd frame in turn, and gives what they hold. */
export type FrameDecoder = (part: Uint8Array, isLast: boolean) => Promise<Uint8Array[]>;

export async function zstdFrameDecoder(): Promise<FrameDecoder> {
  const ready: Uint8Array[] = [];
  if (!zlib.createZstdDecompress) { // Node 20
    const { Decompress } = await import("npm:fzstd@0.1.1");
    const decompressor = new Decompress((chunk) => ready.push(chunk));
    return (part, isLast) => (decompressor.push(part, isLast), Promise.resolve(ready.splice(0)));
  }
  const stream = zlib.createZstdDecompress({ chunkSize: CHUNK_BYTES });
  let fail: (error: Error) => void;
  stream.on("data", (chunk) => ready.push(chunk)).on("error", (error) => fail(error));
  return (part, isLast) =>
    new Promise((resolve, reject) => {
      fail = reject;
      const done = (error?: Error | null) => error ? reject(error) : resolve(ready.splice(0));
      if (isLast) stream.once("end", done).end(part);
      else stream.write(part, done);
    });
}
