const FIRST_BYTES = 4096;
const FULL_BYTES = 2 ** 20;
/** Copied at a time, as four words. */
const STEP_BYTES = 16;
const MAX_BYTES_PER_UNIT = 3;
const LAST_ASCII = 0x7f;

const encoder = new TextEncoder();
const decoder = new TextDecoder("utf-8", { ignoreBOM: true });

/** UTF-8 text that is put together from many short pieces. A spare step always follows it. */
export class ByteBuffer {
  bytes: Uint8Array;
  length = 0;
  #words: DataView;

  /** Memory costs nothing until it is written, so room that is likely needed is best had at once. */
  constructor(room = FIRST_BYTES) {
    this.bytes = new Uint8Array(room + STEP_BYTES);
    this.#words = new DataView(this.bytes.buffer);
  }

  /** Whether output that may go on for long should now be passed on. */
  get isFull(): boolean {
    return this.length >= FULL_BYTES;
  }

  /** Empties the buffer. What it held is good until the next addition. */
  take(): Uint8Array {
    const held = this.bytes.subarray(0, this.length);
    this.length = 0;
    return held;
  }

  textAt(from: number, to: number): string {
    return decoder.decode(this.bytes.subarray(from, to));
  }

  /** `bytes`, with room for so many more. The caller writes them, and sets `length`. */
  room(more: number): Uint8Array {
    this.#reserve(more);
    return this.bytes;
  }

  addByte(byte: number): void {
    this.#reserve(1);
    this.bytes[this.length++] = byte;
  }

  /** Most pieces are short and ASCII, where a loop is much quicker than the encoder. */
  addText(text: string): void {
    this.#reserve(text.length);
    const { bytes, length } = this;
    for (let i = 0; i < text.length; i++) {
      const code = text.charCodeAt(i);
      if (code > LAST_ASCII) return this.#addEncoded(text);
      bytes[length + i] = code;
    }
    this.length += text.length;
  }

  /** Adds some bytes unless one of them is marked, and says whether it has. */
  addUnmarked(source: Uint8Array, from: number, to: number, marks: Uint8Array): boolean {
    this.#reserve(to - from);
    const { bytes } = this;
    let { length } = this;
    let marked = 0;
    while (from < to) marked |= marks[bytes[length++] = source[from++]];
    if (marked === 0) this.length = length;
    return marked === 0;
  }

  addBytes(bytes: Uint8Array): void {
    this.#reserve(bytes.length);
    this.bytes.set(bytes, this.length);
    this.length += bytes.length;
  }

  #addEncoded(text: string): void {
    this.#reserve(text.length * MAX_BYTES_PER_UNIT);
    this.length += encoder.encodeInto(text, this.bytes.subarray(this.length)).written;
  }

  /** In whole steps, into the spare one: for a short piece, `set` costs several times more. */
  addPart(source: ByteBuffer, from: number, to: number): void {
    this.#reserve(to - from);
    const sourceWords = source.#words;
    const words = this.#words;
    for (let read = from, written = this.length; read < to;) {
      words.setInt32(written, sourceWords.getInt32(read, true), true);
      words.setInt32(written + 4, sourceWords.getInt32(read + 4, true), true);
      words.setInt32(written + 8, sourceWords.getInt32(read + 8, true), true);
      words.setInt32(written + 12, sourceWords.getInt32(read + 12, true), true);
      read += STEP_BYTES;
      written += STEP_BYTES;
    }
    this.length += to - from;
  }

  #reserve(more: number): void {
    if (this.length + more + STEP_BYTES > this.bytes.length) this.#grow(more);
  }

  #grow(more: number): void {
    const larger = new Uint8Array(2 * (this.length + more + STEP_BYTES));
    larger.set(this.bytes.subarray(0, this.length));
    this.bytes = larger;
    this.#words = new DataView(larger.buffer);
  }
}
