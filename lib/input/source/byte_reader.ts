import { concatenate } from "../../arrays/bytes.ts";
import type { ByteSource } from "../../host/streams.ts";

/** A pipe that sends nothing for this long is waiting for something, as `tail -f` does. */
const QUIET_MS = 200;

/** `magic` has a character for each byte. */
export function startsWith(bytes: Uint8Array, magic: string): boolean {
  return [...magic].every((character, i) => bytes[i] === character.charCodeAt(0));
}

/** A stream of chunks that can be looked into before it is read. */
export class ByteReader implements AsyncIterable<Uint8Array> {
  /** Called once, to free what else was opened to read the same file. */
  onClose?: () => unknown;
  readonly #chunks: AsyncIterator<Uint8Array> | Iterator<Uint8Array>;
  #ahead: Uint8Array = new Uint8Array();
  /** The chunk after those, once it has been asked for. */
  #awaited?: Promise<IteratorResult<Uint8Array>>;

  constructor(chunks: ByteSource["chunks"]) {
    this.#chunks = Symbol.asyncIterator in chunks
      ? chunks[Symbol.asyncIterator]()
      : chunks[Symbol.iterator]();
  }

  /** The next `count` bytes, or all that are left. They stay unread. */
  async peek(count: number): Promise<Uint8Array> {
    const parts = this.#ahead.length > 0 ? [this.#ahead] : [];
    for (let size = this.#ahead.length; size < count;) {
      const { done, value } = await this.#next();
      if (done) break;
      parts.push(value);
      size += value.length;
    }
    this.#ahead = concatenate(parts);
    return this.#ahead.subarray(0, count);
  }

  /** The next bytes, as many as are at hand, and none only at the end. They stay unread. */
  async peekSome(): Promise<Uint8Array> {
    await this.peek(1);
    return this.#ahead;
  }

  /** As `peek`, but content with fewer bytes that `suffice`, if no more are coming for now. */
  async peekArrived(count: number, suffice: (bytes: Uint8Array) => boolean): Promise<Uint8Array> {
    while (this.#ahead.length < count) {
      if (suffice(this.#ahead) && await this.#isStalled()) break;
      const wanted = this.#ahead.length + 1;
      if ((await this.peek(wanted)).length < wanted) break;
    }
    return this.#ahead.subarray(0, count);
  }

  /** Whether all that has arrived is read, and more is neither ready soon nor ruled out. */
  async isQuiet(): Promise<boolean> {
    return this.#ahead.length === 0 && await this.#isStalled();
  }

  async read(count: number): Promise<Uint8Array> {
    const bytes = await this.peek(count);
    this.#ahead = this.#ahead.subarray(bytes.length);
    return bytes;
  }

  async *[Symbol.asyncIterator](): AsyncGenerator<Uint8Array> {
    try {
      for (let next; (next = await this.peekSome()).length > 0;) yield await this.read(next.length);
    } finally {
      await this.close();
    }
  }

  async close(): Promise<void> {
    const { onClose } = this;
    this.onClose = undefined;
    await onClose?.();
    const closing = this.#chunks.return?.();
    // A generator closes only after its pending chunk, which a quiet pipe may never send.
    if (!this.#awaited) await closing;
  }

  async #next(): Promise<IteratorResult<Uint8Array>> {
    try {
      return await this.#ask();
    } finally {
      this.#awaited = undefined;
    }
  }

  #ask(): Promise<IteratorResult<Uint8Array>> {
    return this.#awaited ??= new Promise((resolve) => resolve(this.#chunks.next()));
  }

  #isStalled(): Promise<boolean> {
    return new Promise((resolve) => {
      const timer = setTimeout(resolve, QUIET_MS, true);
      // A failure is thrown to whoever reads the chunk.
      this.#ask().catch(() => {}).then(() => {
        clearTimeout(timer);
        resolve(false);
      });
    });
  }
}
