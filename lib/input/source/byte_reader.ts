import type { ByteSource } from "../../host/streams.ts";

export function concatenate(chunks: Uint8Array[]): Uint8Array {
  if (chunks.length === 1) return chunks[0];
  const bytes = new Uint8Array(chunks.reduce((sum, chunk) => sum + chunk.length, 0));
  chunks.reduce((offset, chunk) => (bytes.set(chunk, offset), offset + chunk.length), 0);
  return bytes;
}

/** A stream of chunks that can be looked into before it is read. */
export class ByteReader implements AsyncIterable<Uint8Array> {
  readonly #chunks: AsyncIterator<Uint8Array> | Iterator<Uint8Array>;
  #ahead: Uint8Array = new Uint8Array();

  constructor(chunks: ByteSource["chunks"]) {
    this.#chunks = Symbol.asyncIterator in chunks
      ? chunks[Symbol.asyncIterator]()
      : chunks[Symbol.iterator]();
  }

  /** The next `count` bytes, or all that are left. They stay unread. */
  async peek(count: number): Promise<Uint8Array> {
    const parts = this.#ahead.length > 0 ? [this.#ahead] : [];
    for (let size = this.#ahead.length; size < count;) {
      const { done, value } = await this.#chunks.next();
      if (done) break;
      parts.push(value);
      size += value.length;
    }
    this.#ahead = concatenate(parts);
    return this.#ahead.subarray(0, count);
  }

  async read(count: number): Promise<Uint8Array> {
    const bytes = await this.peek(count);
    this.#ahead = this.#ahead.subarray(bytes.length);
    return bytes;
  }

  async *[Symbol.asyncIterator](): AsyncGenerator<Uint8Array> {
    try {
      while ((await this.peek(1)).length > 0) yield await this.read(this.#ahead.length);
    } finally {
      await this.close();
    }
  }

  async close(): Promise<void> {
    await this.#chunks.return?.();
  }
}
