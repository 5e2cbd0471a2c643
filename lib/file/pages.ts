// The container of an index file: a prefix, a manifest, and sections of checksummed pages.
// docs/file-format.md has the byte table.

import { concatenate } from "../arrays/bytes.ts";
import { type CopiedSection, PAGE_BYTES } from "../arrays/section.ts";
import { InputError } from "../errors.ts";
import { crc32 } from "../host/host.ts";
import { jsonBytes, jsonIn } from "../host/plain_data.ts";
import { concatenated } from "../keys/arrays.ts";
import { bytesOf, newBytes } from "../keys/types.ts";
import type { OpenFile } from "./open_file.ts";
import type { Frames } from "./page_cache.ts";

/** The latest. A file has version 2 unless it needs what that lacks. */
export const FORMAT_VERSION = 3;
const VERSION_1_PAGE_BYTES = 65536;
/** As in PNG: a transfer that changes line ends or drops the high bit spoils it. */
const MAGIC = Uint8Array.of(0x89, 0x43, 0x41, 0x52, 0x4d, 0x49, 0x0d, 0x0a);

// The prefix, after the magic: u32 each.
const VERSION = 8;
const MANIFEST_BYTES = 12;
const MANIFEST_CRC = 16;
const PAGES = 20;
const PAGE_TABLE_CRC = 24;
const PREFIX_CRC = 28;
export const PREFIX_BYTES = 32;

const CHECKSUM_BYTES = 4;
const PAGE_CHECKSUMS = PAGE_BYTES / CHECKSUM_BYTES;
/** Little enough to be still in the cache when it is checked. */
const MAX_READ_BYTES = 2 ** 20;
/** Up to this, a loop is quicker than making a view to copy. */
const SHORT_BYTES = 64;

/** A section to write: some whole pages of another file, and then bytes at hand. */
interface Content extends Omit<CopiedSection, "rest"> {
  bytes: Uint8Array;
}

function contentOf(bytes: Uint8Array, head?: CopiedSection): Content {
  if (!head) return { checksums: new Uint32Array(), parts: [], bytes };
  return { ...head, bytes: concatenate([head.rest, bytes]) };
}

function checksumsOf(bytes: Uint8Array): Uint32Array {
  return new Uint32Array(Math.ceil(bytes.length / PAGE_BYTES))
    .map((_, page) => crc32(bytes.subarray(page * PAGE_BYTES, (page + 1) * PAGE_BYTES)));
}

/** Whether these bytes begin as an index file does, but for one byte at most. */
export function resemblesIndex(start: Uint8Array): boolean {
  return MAGIC.filter((byte, i) => start[i] !== byte).length <= 1;
}

/** The parts of the file, in order. The sections are not copied. One that has a head goes on from that. */
export function* containerParts(
  manifest: object,
  sections: Uint8Array[],
  version: number,
  heads: (CopiedSection | undefined)[] = [],
): Generator<Uint8Array> {
  const contents = sections.map((bytes, i) => contentOf(bytes, heads[i]));
  const lengths = contents.map(({ checksums, bytes }) =>
    checksums.length * PAGE_BYTES + bytes.length
  );
  const text = jsonBytes({ ...manifest, sections: lengths });
  const checksums = concatenated(
    new Uint32Array(),
    ...contents.flatMap(({ checksums, bytes }) => [checksums, checksumsOf(bytes)]),
  );
  // The table is read piece by piece. Mixed with this, no piece of another file's table passes.
  const tableCrc = crc32(bytesOf(checksums));
  const table = checksums.map((checksum) => checksum ^ tableCrc);
  const prefix = new Uint8Array(PREFIX_BYTES);
  const fields = new DataView(prefix.buffer);
  prefix.set(MAGIC);
  fields.setUint32(VERSION, version, true);
  fields.setUint32(MANIFEST_BYTES, text.length, true);
  fields.setUint32(MANIFEST_CRC, crc32(text), true);
  fields.setUint32(PAGES, table.length, true);
  fields.setUint32(PAGE_TABLE_CRC, tableCrc, true);
  fields.setUint32(PREFIX_CRC, crc32(prefix.subarray(0, PREFIX_CRC)), true);
  yield* [prefix, text, bytesOf(table)];
  for (const { parts, bytes } of contents) {
    yield* parts;
    yield bytes;
  }
}

/** What tells a container from any other of other bytes: the checksum of its prefix. */
export function stampOf(prefix: Uint8Array): number {
  return new DataView(prefix.buffer, prefix.byteOffset).getUint32(PREFIX_CRC, true);
}

/** Where a section begins, in the file and in the page table. */
interface Place {
  offset: number;
  page: number;
}

/** A container in an open file. No byte of it is used before its checksum has been checked. */
export class Container {
  readonly version: number;
  readonly stamp: number;
  readonly manifest: Record<string, unknown>;
  /** The length of each section in bytes. */
  readonly sections: number[];
  /** Where in the file it ends. */
  readonly end: number;
  readonly #pageBytes: number;
  readonly #tableOffset: number;
  /** What each entry of the page table is mixed with. */
  readonly #salt: number;
  /** Of each section, and then of the end. */
  readonly #places: Place[];
  readonly #pages: number;
  /** Of its pages, and then of those of its page table. */
  #frames?: Frames;

  constructor(readonly file: OpenFile, readonly start = 0) {
    const fields = this.#readPrefix();
    this.version = fields.getUint32(VERSION, true);
    this.stamp = fields.getUint32(PREFIX_CRC, true);
    this.#pageBytes = this.version === 1 ? VERSION_1_PAGE_BYTES : PAGE_BYTES;
    this.#salt = this.version === 1 ? 0 : fields.getUint32(PAGE_TABLE_CRC, true);
    const manifestBytes = fields.getUint32(MANIFEST_BYTES, true);
    this.#tableOffset = start + PREFIX_BYTES + manifestBytes;
    if (this.#tableOffset > file.size) this.damaged("it is cut off");
    const text = file.read(new Uint8Array(manifestBytes), start + PREFIX_BYTES);
    if (crc32(text) !== fields.getUint32(MANIFEST_CRC, true)) {
      this.damaged("its manifest fails its checksum");
    }
    try {
      this.manifest = jsonIn(text);
      this.sections = [...this.manifest.sections as number[]];
    } catch {
      this.damaged("its manifest cannot be read");
    }
    this.#places = this.#placeSections(this.#pages = fields.getUint32(PAGES, true));
    this.end = this.#places.at(-1)!.offset;
    if (this.end > file.size) this.damaged(`it is cut off at byte ${file.size} of ${this.end}`);
  }

  damaged(fault: string): never {
    return this.file.damaged(fault);
  }

  /** Copies the bytes [from, to) of a section, by way of the file's cache. */
  copy(section: number, from: number, to: number, into: Uint8Array, at: number): void {
    const { cache } = this.file;
    while (from < to) {
      const frame = this.#frameOf(section, Math.floor(from / PAGE_BYTES));
      const slab = cache.slabOf(frame);
      const start = cache.startOf(frame) + from % PAGE_BYTES;
      const length = Math.min(to - from, PAGE_BYTES - from % PAGE_BYTES);
      if (length > SHORT_BYTES) into.set(slab.subarray(start, start + length), at);
      else for (let i = 0; i < length; i++) into[at + i] = slab[start + i];
      from += length;
      at += length;
    }
  }

  /** Reads whole pages of a section from the one that begins at `from`, past the cache. */
  fill(section: number, into: Uint8Array, from = 0): Uint8Array {
    const pageBytes = this.#pageBytes;
    const { offset, page } = this.#places[section];
    for (let done = 0; done < into.length; done += MAX_READ_BYTES) {
      const pages = this.file.read(
        into.subarray(done, done + MAX_READ_BYTES),
        offset + from + done,
      );
      const checksums = new Uint32Array(Math.ceil(pages.length / pageBytes));
      const first = page + (from + done) / pageBytes;
      this.file.read(bytesOf(checksums), this.#tableOffset + first * CHECKSUM_BYTES);
      checksums.forEach((checksum, i) => {
        const start = i * pageBytes;
        this.#check(
          pages.subarray(start, start + pageBytes),
          checksum,
          offset + from + done + start,
        );
      });
    }
    return into;
  }

  readSection(section: number): Uint8Array {
    return this.fill(section, newBytes(this.sections[section]));
  }

  /** Reads every page, and keeps none. */
  checkPages(): void {
    this.sections.forEach((bytes, section) => {
      for (const _ of this.#partsOf(section, bytes));
    });
  }

  toCopy(section: number): CopiedSection {
    const checksums = new Uint32Array(Math.floor(this.sections[section] / PAGE_BYTES));
    const bytes = checksums.length * PAGE_BYTES;
    this.file.read(
      bytesOf(checksums),
      this.#tableOffset + this.#places[section].page * CHECKSUM_BYTES,
    );
    return {
      checksums: checksums.map((checksum) => checksum ^ this.#salt),
      parts: this.#partsOf(section, bytes),
      rest: this.fill(section, newBytes(this.sections[section] - bytes), bytes),
    };
  }

  /** The first bytes of a section, past the cache. Each part is good until the next. */
  *#partsOf(section: number, bytes: number): Generator<Uint8Array> {
    const buffer = newBytes(Math.min(MAX_READ_BYTES, bytes));
    for (let from = 0; from < bytes; from += MAX_READ_BYTES) {
      yield this.fill(section, buffer.subarray(0, bytes - from), from);
    }
  }

  #check(page: Uint8Array, checksum: number, offset: number): void {
    if ((crc32(page) ^ checksum) >>> 0 === this.#salt) return;
    this.damaged(`the page at byte ${offset} fails its checksum`);
  }

  #frameOf(section: number, page: number): number {
    const { file, file: { cache } } = this;
    const place = this.#places[section];
    const offset = place.offset + page * PAGE_BYTES;
    const frames = this.#frames ??= new Int32Array(
      this.#pages + Math.ceil(this.#pages / PAGE_CHECKSUMS),
    );
    const cached = cache.find(frames, place.page + page);
    if (cached >= 0) return cached;
    const checksum = this.#checksumOf(frames, place.page + page);
    const length = this.sections[section] - page * PAGE_BYTES;
    return cache.add(frames, place.page + page, (into) => {
      const bytes = length < PAGE_BYTES ? into.subarray(0, length) : into;
      this.#check(file.read(bytes, offset), checksum, offset);
    });
  }

  /** The page table is cached as it stands, since a wrong entry can only fail a check. */
  #checksumOf(frames: Frames, page: number): number {
    const { file, file: { cache } } = this;
    const part = Math.floor(page / PAGE_CHECKSUMS);
    const offset = this.#tableOffset + part * PAGE_BYTES;
    let frame = cache.find(frames, this.#pages + part);
    if (frame < 0) {
      const length = this.#places[0].offset - offset;
      frame = cache.add(
        frames,
        this.#pages + part,
        (into) => file.read(into.subarray(0, length), offset),
      );
    }
    const bytes = cache.slabOf(frame);
    const at = cache.startOf(frame) + page % PAGE_CHECKSUMS * CHECKSUM_BYTES;
    return bytes[at] | bytes[at + 1] << 8 | bytes[at + 2] << 16 | bytes[at + 3] << 24;
  }

  #placeSections(pages: number): Place[] {
    const places = [{ offset: this.#tableOffset + pages * CHECKSUM_BYTES, page: 0 }];
    for (const bytes of this.sections) {
      const { offset, page } = places.at(-1)!;
      places.push({ offset: offset + bytes, page: page + Math.ceil(bytes / this.#pageBytes) });
    }
    const areLengths = this.sections.every((bytes) => Number.isInteger(bytes) && bytes >= 0);
    if (!areLengths || places.at(-1)!.page !== pages) {
      this.damaged("its sections do not match its pages");
    }
    return places;
  }

  #readPrefix(): DataView {
    const { file, file: { name }, start } = this;
    const prefix = file.read(new Uint8Array(Math.min(PREFIX_BYTES, file.size - start)), start);
    const isCut = prefix.length < MAGIC.length && prefix.every((byte, i) => byte === MAGIC[i]);
    if (start === 0 && !isCut && !resemblesIndex(prefix)) {
      throw new InputError(`${name} is not a carmi index`);
    }
    if (prefix.length < PREFIX_BYTES) this.damaged(prefix.length ? "it is cut off" : "it is empty");
    const fields = new DataView(prefix.buffer);
    const version = fields.getUint32(VERSION, true);
    const isIntact = crc32(prefix.subarray(0, PREFIX_CRC)) === fields.getUint32(PREFIX_CRC, true);
    const newer =
      `format version ${version}, from a newer carmi; this one reads up to ${FORMAT_VERSION}`;
    if (start > 0 && !isIntact) this.damaged(`the prefix at byte ${start} fails its checksum`);
    if (!isIntact || version === 0) {
      const hint = version > FORMAT_VERSION ? `, or it has ${newer}` : "";
      this.damaged(`its first bytes fail their checksum${hint}`);
    }
    if (version > FORMAT_VERSION) throw new InputError(`${name} has ${newer}`);
    return fields;
  }
}
