import { newBytes, type NumberArray } from "../keys/types.ts";

export type AnyArray = NumberArray | Uint8Array | Uint16Array;

export interface ArrayClass<A> {
  new (buffer: ArrayBufferLike, byteOffset?: number, length?: number): A;
  readonly BYTES_PER_ELEMENT: number;
}

/** Small, since a lookup from disk reads and checks a page for each cache line that it wants. */
export const PAGE_BYTES = 4096;

/** A section's bytes in an open file. All are checked as they are read. */
export interface SectionFile {
  readonly byteLength: number;
  /** Whether the pages that are asked for are being counted. No earlier copy should then be used. */
  readonly isCounting: boolean;
  /** Whether memory is set aside for a packed copy of it, and that may be used. */
  readonly mayBePacked: boolean;
  /** Copies the bytes [from, to), by way of the file's cache. */
  copy(from: number, to: number, into: Uint8Array, at: number): void;
  /** Reads all of it, past the cache. */
  fill(into: Uint8Array): void;
  /** Memory for all of it, perhaps with room to spare. */
  newBuffer(): Uint8Array;
  toCopy(): CopiedSection;
}

/** A section on its way from one file into another, where more bytes may follow it. */
export interface CopiedSection {
  /** Of its whole pages. */
  checksums: Uint32Array;
  /** Reads and checks those pages. Each part is good until the next. */
  parts: Iterable<Uint8Array>;
  /** The bytes after them. */
  rest: Uint8Array;
}

const POOL_BYTES = 2 ** 16;
const ALIGNMENT = 8;

/** Short copies share a buffer, since making one takes longer than a read from the cache. */
let pool = new Uint8Array();
let poolUsed = 0;

/** An array of an index: in memory, or in its file. Only the first can change. */
export class Section<A extends AnyArray> {
  #file?: SectionFile = undefined;
  #onLoad?: () => void = undefined;
  /** The memory that it was loaded into, until `widen` has been tried. */
  #room?: Uint8Array = undefined;

  /** While the section is in its file, `array` is empty. */
  constructor(public array: A) {}

  static inFile<A extends AnyArray>(file: SectionFile, Kind: ArrayClass<A>): Section<A> {
    const section = new Section(new Kind(new ArrayBuffer(0)));
    section.#file = file;
    return section;
  }

  /** Until it is loaded. */
  get file(): SectionFile | undefined {
    return this.#file;
  }

  get isLoaded(): boolean {
    return this.#file === undefined;
  }

  get isCounting(): boolean {
    return this.#file?.isCounting ?? false;
  }

  get length(): number {
    return this.#file ? this.#file.byteLength / this.array.BYTES_PER_ELEMENT : this.array.length;
  }

  /** The items [from, to), which must not be changed. */
  read(from: number, to: number): A {
    const file = this.#file;
    if (!file) return this.array.subarray(from, to) as A;
    const width = this.array.BYTES_PER_ELEMENT;
    // The file refuses a part that lies outside it.
    const bytes = to > from && to * width <= file.byteLength ? (to - from) * width : 0;
    if (poolUsed + bytes > pool.length) {
      pool = newBytes(Math.max(bytes, POOL_BYTES));
      poolUsed = 0;
    }
    file.copy(from * width, to * width, pool, poolUsed);
    const part = this.#over(pool.buffer, poolUsed, to - from);
    poolUsed += Math.ceil(bytes / ALIGNMENT) * ALIGNMENT;
    if (pool.length > POOL_BYTES) [pool, poolUsed] = [new Uint8Array(), 0];
    return part;
  }

  at(index: number): A[number] {
    return this.#file ? this.read(index, index + 1)[0] : this.array[index];
  }

  /** Tells its one owner when `array` has all of it, which may be at once. */
  whenLoaded(listener: () => void): void {
    if (this.#file) this.#onLoad = listener;
    else listener();
  }

  /** The file is then no longer needed. */
  load(): void {
    if (!this.#file) return;
    const buffer = this.#file.newBuffer();
    this.#file.fill(buffer.subarray(0, this.#file.byteLength));
    this.array = this.#over(buffer.buffer, 0, this.length);
    this.#room = buffer;
    this.#file = undefined;
    this.#onLoad?.();
  }

  /** Lengthens `array` to all the room that it was loaded with, if that has so many items. */
  widen(length: number): boolean {
    const room = this.#room;
    const most = Math.floor((room?.length ?? 0) / this.array.BYTES_PER_ELEMENT);
    this.#room = undefined;
    if (most >= length) this.array = this.#over(room!.buffer, 0, most);
    return most >= length;
  }

  #over(buffer: ArrayBufferLike, byteOffset: number, length: number): A {
    return new (this.array.constructor as unknown as ArrayClass<A>)(buffer, byteOffset, length);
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

export function bytesIn(arrays: Record<string, { byteLength: number } | undefined>): number {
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
