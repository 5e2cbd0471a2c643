// The runtime's decompressors.

import zlib from "node:zlib";

const OUTPUT_BYTES = 2 ** 20;
/** Node 20 has no zstd of its own. */
const HAS_ZSTD = typeof zlib.createZstdDecompress === "function";

/** The log of the farthest that a zstd frame may refer back. Past 25, `fzstd` decodes wrongly. */
export const MAX_ZSTD_WINDOW_LOG = HAS_ZSTD ? 31 : 25;

/** Bytes that can be looked at before they are taken. */
interface Input {
  /** Some of the next bytes, or none at the end. */
  peekSome(): Promise<Uint8Array>;
  read(count: number): Promise<Uint8Array>;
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

async function feed(input: Input, output: zlib.Gunzip): Promise<void> {
  for (let chunk; !output.destroyed && (chunk = await input.peekSome()).length > 0;) {
    const before = output.bytesWritten;
    await new Promise((resolve) => output.write(chunk, resolve));
    const taken = await input.read(output.bytesWritten - before);
    if (taken.length < chunk.length) return;
  }
  output.end();
}

/** Decodes gzip members up to the end, or up to a zero byte after one. That byte stays unread. */
export async function* gunzipMembers(input: Input): AsyncGenerator<Uint8Array> {
  const output = zlib.createGunzip({ chunkSize: OUTPUT_BYTES });
  output.on("error", () => {}); // The loop below throws it. Unheard, a second one would be fatal.
  const feeding = feed(input, output).catch((error) => output.destroy(error));
  yield* output;
  await feeding;
}

/** Takes the parts of one zstd frame in turn, and gives what they hold. */
export type FrameDecoder = (part: Uint8Array, isLast: boolean) => Promise<Uint8Array[]>;

function zstdOptions(): zlib.ZstdOptions {
  return { params: { [zlib.constants.ZSTD_d_windowLogMax]: MAX_ZSTD_WINDOW_LOG } };
}

export async function zstdFrameDecoder(): Promise<FrameDecoder> {
  const ready: Uint8Array[] = [];
  if (!HAS_ZSTD) {
    const { Decompress } = await import("npm:fzstd@0.1.1");
    const decompressor = new Decompress((chunk) => ready.push(chunk));
    return (part, isLast) => {
      decompressor.push(part, isLast);
      return Promise.resolve(ready.splice(0));
    };
  }
  const stream = zlib.createZstdDecompress({ ...zstdOptions(), chunkSize: OUTPUT_BYTES });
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

/** Decodes one piece of a Parquet or Arrow file, which tells how long the result is. */
type PieceDecoder = (piece: Uint8Array, length: number) => Uint8Array;

function exactly(length: number): { chunkSize: number; maxOutputLength: number } {
  // With room to spare in its one chunk, the decoder neither allocates again nor copies.
  return { chunkSize: length + zlib.constants.Z_MIN_CHUNK, maxOutputLength: Math.max(length, 1) };
}

/** Several times as fast as decoders in JavaScript. Named as Parquet names its codecs. */
export const NATIVE_DECODERS: Record<string, PieceDecoder> = {
  GZIP: (piece, length) => zlib.gunzipSync(piece, exactly(length)),
  BROTLI: (piece, length) => zlib.brotliDecompressSync(piece, exactly(length)),
  ...HAS_ZSTD && {
    ZSTD: (piece, length) =>
      zlib.zstdDecompressSync(piece, { ...zstdOptions(), ...exactly(length) }),
  },
};
