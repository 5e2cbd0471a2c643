import type { NumberArray } from "../keys/types.ts";

export type AnyArray = NumberArray | Uint8Array | Uint16Array;

export interface ArrayClass<A> {
  new (buffer: ArrayBufferLike, byteOffset?: number, length?: number): A;
  readonly BYTES_PER_ELEMENT: number;
}

/** A section's bytes in an open file. All are checked as they are read. */
export interface SectionFile {
  readonly byteLength: number;
  /** The bytes [from, to), in new memory. */
  read(from: number, to: number): Uint8Array;
  /** Memory for all of it. */
  newBuffer(): Uint8Array;
  /** Gives a function that makes sure that the bytes [from, to) are in this buffer. */
  attach(buffer: Uint8Array): (from: number, to: number) => void;
}

interface Unread<A> {
  file: SectionFile;
  Kind: ArrayClass<A>;
  /** Set once the section has its buffer. */
  fill?: (from: number, to: number) => void;
  reads: number;
}

/**
 * Even untouched, room for a large array takes longer to get than a few lookups do, and brings on a
 * garbage collection. So this many reads of a section do without.
 */
const READS_WITHOUT_ROOM = 8;

/** An array of an index: in memory, or filled from its file as reads reach it. Only the first can change. */
export class Section<A extends AnyArray> {
  #unread?: Unread<A> = undefined;

  /** While the section is in its file, `array` is empty until `bind`, and then filled by `need`. */
  constructor(public array: A) {}

  static inFile<A extends AnyArray>(file: SectionFile, Kind: ArrayClass<A>): Section<A> {
    const section = new Section(new Kind(new ArrayBuffer(0)));
    section.#unread = { file, Kind, reads: 0 };
    return section;
  }

  get isLoaded(): boolean {
    return this.#unread === undefined;
  }

  get length(): number {
    return this.#unread
      ? this.#unread.file.byteLength / this.array.BYTES_PER_ELEMENT
      : this.array.length;
  }

  /** Gives the section its whole memory, unless it has that. Untouched memory costs nothing. */
  bind(buffer?: Uint8Array): this {
    const unread = this.#unread;
    if (!unread || unread.fill) return this;
    buffer ??= unread.file.newBuffer();
    unread.fill = unread.file.attach(buffer);
    this.array = new unread.Kind(buffer.buffer, buffer.byteOffset, this.length);
    return this;
  }

  /** Makes the part [from, to) of a bound section's `array` readable. */
  need(from: number, to: number): void {
    this.#unread?.fill?.(from * this.array.BYTES_PER_ELEMENT, to * this.array.BYTES_PER_ELEMENT);
  }

  read(from: number, to: number): A {
    const unread = this.#unread;
    const width = this.array.BYTES_PER_ELEMENT;
    const isOutside = !(from <= to && to <= this.length);
    if (unread && (isOutside || (!unread.fill && unread.reads++ < READS_WITHOUT_ROOM))) {
      const part = unread.file.read(from * width, to * width);
      return new unread.Kind(part.buffer, part.byteOffset, to - from);
    }
    this.bind().need(from, to);
    return this.array.subarray(from, to) as A;
  }

  at(index: number): A[number] {
    return this.#unread ? this.read(index, index + 1)[0] : this.array[index];
  }

  /** Reads all that is still unread. The file is then no longer needed. */
  load(): void {
    this.bind().need(0, Infinity);
    this.#unread = undefined;
  }
}

/** The arrays that a part of an index saves, by name. */
export type NamedArrays = Record<string, ArrayBufferView | undefined>;

/** The named arrays of an open file. */
export interface SavedArrays {
  has(name: string): boolean;
  /** Throws a DamagedIndexError if there is no such array, or it has not the given length. */
  take<A extends AnyArray>(name: string, Kind: ArrayClass<A>, length?: number): Section<A>;
}

export function bytesIn(arrays: NamedArrays): number {
  return Object.values(arrays).reduce((sum, array) => sum + (array?.byteLength ?? 0), 0);
}

/** Arrays that are in memory, as if from a file. They are not copied. */
export function savedArrays(arrays: NamedArrays): SavedArrays {
  return {
    has: (name) => arrays[name] !== undefined,
    take(name, Kind) {
      const { buffer, byteOffset, byteLength } = arrays[name]!;
      return new Section(new Kind(buffer, byteOffset, byteLength / Kind.BYTES_PER_ELEMENT));
    },
  };
}
