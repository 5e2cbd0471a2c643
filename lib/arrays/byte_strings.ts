import { InputError } from "../errors.ts";
import { grown, GROWTH, newBytes } from "../keys/types.ts";
import { PackedEnds } from "./packed_ends.ts";
import { type NamedArrays, type SavedArrays, Section, type SectionFile } from "./section.ts";

export const MAX_BYTES_PER_CHARACTER = 3;
/** What one typed array holds under Node 20. */
export const MAX_BYTES = 2 ** 32 - 1;
const MIN_ROOM_BYTES = 4096;
const LAST_ASCII = 0x7f;
/** Up to this length, joining characters makes a flat string, and sooner than the decoder. */
const SHORT_TEXT_BYTES = 12;

const UNSHARED = new Uint8Array(256);
const encoder = new TextEncoder();
const decoder = new TextDecoder("utf-8", { ignoreBOM: true });

/** Writes UTF-8 where there is room for it, and returns where it ends. */
export function writeText(text: string, into: Uint8Array, at: number): number {
  // Most text is short and ASCII, where a loop is much quicker than the encoder.
  for (let i = 0; i < text.length; i++) {
    const code = text.charCodeAt(i);
    if (code > LAST_ASCII) {
      const room = into.subarray(at, at + text.length * MAX_BYTES_PER_CHARACTER);
      return at + encoder.encodeInto(text, room).written;
    }
    into[at + i] = code;
  }
  return at + text.length;
}

export function readText(bytes: Uint8Array, from: number, to: number): string {
  let text = "";
  if (to - from <= SHORT_TEXT_BYTES) {
    let at = from;
    while (at < to && bytes[at] <= LAST_ASCII) text += String.fromCharCode(bytes[at++]);
    if (at === to) return text;
  }
  // Browsers decode no shared memory, and Deno does so slowly.
  if (bytes.buffer instanceof ArrayBuffer) return decoder.decode(bytes.subarray(from, to));
  if (to - from > UNSHARED.length) return decoder.decode(bytes.slice(from, to));
  for (let at = from; at < to; at++) UNSHARED[at - from] = bytes[at];
  return decoder.decode(UNSHARED.subarray(0, to - from));
}

/** Copies forwards, and returns where the copy ends. For a few bytes this beats making a view. */
export function copyWords(
  source: DataView,
  from: number,
  to: number,
  into: DataView,
  at: number,
): number {
  for (; from + 4 <= to; from += 4, at += 4) into.setInt32(at, source.getInt32(from, true), true);
  while (from < to) into.setUint8(at++, source.getUint8(from++));
  return at;
}

/** A list of strings of bytes, kept back to back, with where each one ends. */
export class ByteStrings {
  count: number;
  /** Where the string that was last fetched lies. These spare each reading a view of its own. */
  from = 0;
  to = 0;
  #view: DataView = new DataView(new ArrayBuffer(0));
  readonly #text: Section<Uint8Array>;
  readonly #ends: Section<Uint32Array>;
  #packedEnds?: PackedEnds = undefined;

  constructor(
    text: Section<Uint8Array> = new Section(new Uint8Array()),
    ends: Section<Uint32Array> = new Section(new Uint32Array()),
  ) {
    this.#text = text;
    this.#ends = ends;
    this.count = ends.length;
    ends.whenLoaded(() => this.#packedEnds = undefined);
  }

  static open(name: string, saved: SavedArrays): ByteStrings {
    const text = saved.take(`${name}Text`, Uint8Array);
    return new ByteStrings(text, saved.take(`${name}Ends`, Uint32Array));
  }

  /** With `earlier`, they go on from its `toFiles`. */
  toArrays(name: string, earlier?: ByteStrings): NamedArrays {
    const ends = this.ends.subarray(0, this.count);
    const start = earlier ? earlier.#text.length : 0;
    return {
      [`${name}Text`]: this.text.subarray(0, this.startOf(this.count)),
      [`${name}Ends`]: start > 0 ? ends.map((end) => start + end) : ends,
    };
  }

  /** The same arrays, while they are in a file. */
  toFiles(name: string): Record<string, SectionFile> {
    return { [`${name}Text`]: this.#text.file!, [`${name}Ends`]: this.#ends.file! };
  }

  /** It has room beyond the strings, and is replaced when it grows. So is `ends`. */
  get text(): Uint8Array {
    return this.#text.array;
  }

  get ends(): Uint32Array {
    return this.#ends.array;
  }

  /** `text`, for reading several bytes at a time. */
  get view(): DataView {
    const { text } = this;
    if (this.#view.byteLength !== text.length) {
      this.#view = new DataView(text.buffer, text.byteOffset, text.length);
    }
    return this.#view;
  }

  get isLoaded(): boolean {
    return this.#text.isLoaded && this.#ends.isLoaded;
  }

  startOf(index: number): number {
    return index === 0 ? 0 : this.ends[index - 1];
  }

  isEmpty(index: number): boolean {
    return this.#endAt(index) === this.#endAt(index - 1);
  }

  /** Bytes in which the string lies at [from, to). This works while they are in a file too. */
  fetch(index: number): Uint8Array {
    if (this.isLoaded) {
      this.from = this.startOf(index);
      this.to = this.ends[index];
      return this.text;
    }
    const bytes = this.#text.read(this.#endAt(index - 1), this.#endAt(index));
    this.from = 0;
    this.to = bytes.length;
    return bytes;
  }

  /** Draws some strings into the cache, in loops so short that the misses overlap. Returns what it read. */
  touch(indexes: Int32Array): number {
    const { text, ends } = this;
    if (!this.isLoaded) return 0;
    let sum = 0;
    for (let i = 0; i < indexes.length; i++) sum ^= ends[indexes[i]];
    for (let i = 0; i < indexes.length; i++) {
      sum ^= text[this.startOf(indexes[i])] ^ text[Math.max(ends[indexes[i]] - 1, 0)];
    }
    return sum;
  }

  textOf(index: number): string {
    return readText(this.fetch(index), this.from, this.to);
  }

  /** Makes room for more bytes, and returns where they go. Those up to `written` are there already. */
  reserve(bytes: number, written = 0): number {
    const start = this.startOf(this.count);
    if (start + bytes > this.text.length) {
      this.#grow(Math.max(start, written), start + bytes, GROWTH);
    }
    return start;
  }

  /** The same for bytes that are likely to come, which spares the copies of growing. */
  expect(bytes: number): void {
    const start = this.startOf(this.count);
    const room = Math.min(start + bytes, MAX_BYTES);
    if (room > this.text.length) this.#grow(start, room, start > 0 ? GROWTH : 1);
  }

  /** Takes the bytes that were written up to `end` as the next string. */
  push(end: number): void {
    if (this.count === this.ends.length) this.#ends.array = grown(this.ends, this.count + 1);
    this.ends[this.count++] = end;
  }

  add(source: DataView, from: number, to: number): void {
    const start = this.reserve(to - from);
    this.push(copyWords(source, from, to, this.view, start));
  }

  addText(text: string): void {
    const start = this.reserve(text.length * MAX_BYTES_PER_CHARACTER);
    this.push(writeText(text, this.text, start));
  }

  addAll(text: Uint8Array, ends: Uint32Array): void {
    const bytes = ends.at(-1) ?? 0;
    const start = this.reserve(bytes);
    const count = this.count + ends.length;
    if (count > this.ends.length) this.#ends.array = grown(this.ends, count);
    this.text.set(text.subarray(0, bytes), start);
    const all = this.ends;
    for (let i = 0; i < ends.length; i++) all[this.count + i] = start + ends[i];
    this.count = count;
  }

  /** Empties all other strings. Every string keeps its index. */
  keepOnly(isLive: Uint8Array): void {
    const { text, ends } = this;
    let kept = 0;
    for (let index = 0, start = 0; index < this.count;) {
      const runStart = start;
      for (; index < this.count && isLive[index]; index++) {
        start = ends[index];
        ends[index] -= runStart - kept;
      }
      text.copyWithin(kept, runStart, start);
      kept += start - runStart;
      for (; index < this.count && !isLive[index]; index++) {
        start = ends[index];
        ends[index] = kept;
      }
    }
  }

  #endAt(index: number): number {
    if (index < 0) return 0;
    const ends = this.#ends;
    if (!ends.file?.mayBePacked) return ends.at(index);
    return (this.#packedEnds ??= new PackedEnds(ends)).at(index);
  }

  #grow(used: number, bytes: number, growth: number): void {
    if (bytes > MAX_BYTES) {
      throw new InputError(
        "cannot hold more than 4 GiB of rows in a range table or a map.\n" +
          "Use --columns or --value to keep less of each row.",
      );
    }
    if (this.#text.widen(bytes)) return;
    const text = newBytes(Math.min(Math.max(growth * bytes, MIN_ROOM_BYTES), MAX_BYTES));
    text.set(this.text.subarray(0, used));
    this.#text.array = text;
  }
}
