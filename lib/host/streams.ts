// Key files as streams of bytes, from a path or standard input.

import { Buffer } from "node:buffer";
import { closeSync, fstatSync, openSync, read, readSync } from "node:fs";
import process from "node:process";
import { attempt, fileError, type ReadableFile } from "./file_system.ts";
import { dataFilesIn } from "./folders.ts";
import { hostFiles } from "./host.ts";

const CHUNK_BYTES = 2 ** 20;
/** What a pipe holds, and so the most that one read of it gives. */
const PIPE_BYTES = 65536;

/** Bytes to be read once. */
export interface ByteSource {
  /** For messages, and for what its ending suggests. */
  name: string;
  /** Known for a plain file. */
  size?: number;
  chunks: AsyncIterable<Uint8Array> | Iterable<Uint8Array>;
  /** Opens a plain file again, to read it in any order. */
  reopen?: () => ReadableFile;
  /** Of a folder, which has no bytes: the paths of its data files, from it. */
  files?: string[];
}

const FILE_CHUNKS = new WeakSet<ArrayBufferLike>();
let spareChunk: Uint8Array | undefined;

/** Lets the next read of a file use a chunk's memory, since fresh memory is slow. No view of it may be in use. */
export function recycle({ buffer }: Uint8Array): void {
  if (FILE_CHUNKS.has(buffer)) spareChunk = new Uint8Array(buffer);
}

function* fileChunks(file: number, path: string): Generator<Uint8Array> {
  try {
    for (;;) {
      const chunk = spareChunk ?? Buffer.allocUnsafeSlow(CHUNK_BYTES);
      spareChunk = undefined;
      FILE_CHUNKS.add(chunk.buffer);
      const count = attempt(`read ${path}`, () => readSync(file, chunk, 0, chunk.length, null));
      if (count === 0) return;
      yield chunk.subarray(0, count);
    }
  } finally {
    closeSync(file);
  }
}

/** Does not block, so that what has arrived can be answered while the pipe is quiet. */
async function* pipeChunks(file: number, path: string): AsyncGenerator<Uint8Array> {
  try {
    for (;;) {
      const chunk = Buffer.allocUnsafeSlow(PIPE_BYTES);
      const count = await new Promise<number>((resolve, reject) => {
        read(file, chunk, 0, chunk.length, null, (error, count) => {
          if (error) reject(fileError(`read ${path}`, error));
          else resolve(count);
        });
      });
      if (count === 0) return;
      yield chunk.subarray(0, count);
    }
  } finally {
    closeSync(file);
  }
}

/** "-" is standard input. */
export function openSource(path: string): ByteSource {
  if (path === "-") return { name: "standard input", chunks: process.stdin };
  const files = dataFilesIn(path);
  if (files) return { name: path, chunks: [], files };
  const file = attempt(`read ${path}`, () => openSync(path, "r"));
  const stats = fstatSync(file);
  if (!stats.isFile()) return { name: path, chunks: pipeChunks(file, path) };
  return {
    name: path,
    size: stats.size,
    chunks: fileChunks(file, path),
    reopen: () => attempt(`read ${path}`, () => hostFiles().open(path)),
  };
}
