// The container of an index file: a prefix, a manifest, and sections of checksummed pages.
// docs/file-format.md has the byte table.

import { DamagedIndexError, InputError } from "../errors.ts";
import { attempt, type ReadableFile } from "../host/file_system.ts";
import { crc32 } from "../host/host.ts";
import { bytesOf, newBytes } from "../keys/types.ts";

/** The latest. A file has version 2 unless it needs what that lacks. */
export const FORMAT_VERSION = 3;
/** Small, since a lookup from disk reads and checks a page for each cache line that it wants. */
export const PAGE_BYTES = 4096;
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
/** Little enough to be still in the cache when it is checked. */
const MAX_READ_BYTES = 2 ** 20;
/** A section that is read from more often than this is probably wanted as a whole. */
const READS_OF_FEW_PAGES = 64;
const PAGES_AHEAD = 8;

function checksumsOf(sections: Uint8Array[]): Uint32Array {
  const pages = sections.reduce((sum, { length }) => sum + Math.ceil(length / PAGE_BYTES), 0);
  const checksums = new Uint32Array(pages);
  let page = 0;
  for (const section of sections) {
    for (let start = 0; start < section.length; start += PAGE_BYTES) {
      checksums[page++] = crc32(section.subarray(start, start + PAGE_BYTES));
    }
  }
  return checksums;
}

/** Whether these bytes begin as an index file does, but for one byte at most. */
export function resemblesIndex(start: Uint8Array): boolean {
  return MAGIC.filter((byte, i) => start[i] !== byte).length <= 1;
}

/** The parts of the file, in order. The sections are not copied. */
export function containerParts(
  manifest: object,
  sections: Uint8Array[],
  version = 2,
): Uint8Array[] {
  const text = new TextEncoder().encode(
    JSON.stringify({ ...manifest, sections: sections.map((section) => section.length) }),
  );
  const checksums = checksumsOf(sections);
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
  return [prefix, text, bytesOf(table), ...sections];
}

/** Where a section begins, in the file and in the page table. */
interface Place {
  offset: number;
  page: number;
}

/** An open index file. No byte of it is used before its checksum has been checked. */
export class Container {
  readonly version: number;
  readonly manifest: Record<string, unknown>;
  /** The length of each section in bytes. */
  readonly sections: number[];
  #file?: ReadableFile;
  readonly #size: number;
  readonly #pageBytes: number;
  readonly #tableOffset: number;
  /** What each entry of the page table is mixed with. */
  readonly #salt: number;
  readonly #places: Place[];

  constructor(file: ReadableFile, readonly name: string) {
    this.#file = file;
    this.#size = file.size;
    const fields = this.#readPrefix();
    this.version = fields.getUint32(VERSION, true);
    this.#pageBytes = this.version === 1 ? VERSION_1_PAGE_BYTES : PAGE_BYTES;
    this.#salt = this.version === 1 ? 0 : fields.getUint32(PAGE_TABLE_CRC, true);
    this.#tableOffset = PREFIX_BYTES + fields.getUint32(MANIFEST_BYTES, true);
    if (this.#tableOffset > this.#size) this.damaged("it is cut off");
    const text = this.#read(new Uint8Array(this.#tableOffset - PREFIX_BYTES), PREFIX_BYTES);
    if (crc32(text) !== fields.getUint32(MANIFEST_CRC, true)) {
      this.damaged("its manifest fails its checksum");
    }
    try {
      this.manifest = JSON.parse(new TextDecoder().decode(text));
      this.sections = [...this.manifest.sections as number[]];
    } catch {
      this.damaged("its manifest cannot be read");
    }
    this.#places = this.#placeSections(fields.getUint32(PAGES, true));
  }

  damaged(fault: string): never {
    throw new DamagedIndexError(`${this.name} is damaged: ${fault}`);
  }

  close(): void {
    this.#file?.close();
    this.#file = undefined;
  }

  /** Binds a section to the memory, of the same length, that its pages are read into, once each. */
  attach(section: number, target: Uint8Array): (from: number, to: number) => void {
    const pageBytes = this.#pageBytes;
    const isRead = new Uint8Array(Math.ceil(target.length / pageBytes));
    let reads = 0;
    return (from, to) => {
      const end = Math.min(Math.ceil(to / pageBytes), isRead.length);
      for (let page = Math.floor(from / pageBytes); page < end && from < to; page++) {
        if (isRead[page]) continue;
        const wanted = reads++ < READS_OF_FEW_PAGES ? end : Math.max(end, page + PAGES_AHEAD);
        const limit = Math.min(wanted, page + MAX_READ_BYTES / pageBytes, isRead.length);
        let stop = page + 1;
        while (stop < limit && !isRead[stop]) stop++;
        this.#readPages(section, page, target.subarray(page * pageBytes, stop * pageBytes));
        isRead.fill(1, page, stop);
      }
    };
  }

  /** The bytes [from, to) of a section, in new memory that is aligned as the section's own is. */
  readPart(section: number, from: number, to: number): Uint8Array<ArrayBuffer> {
    const pageBytes = this.#pageBytes;
    const start = from - from % pageBytes;
    const end = Math.min(Math.ceil(to / pageBytes) * pageBytes, this.sections[section]);
    const pages = newBytes(end - start);
    this.#readPages(section, start / pageBytes, pages);
    return pages.subarray(from - start, to - start);
  }

  readSection(section: number): Uint8Array {
    return this.readPart(section, 0, this.sections[section]);
  }

  #readPages(section: number, firstPage: number, into: Uint8Array): void {
    const pageBytes = this.#pageBytes;
    const place = this.#places[section];
    const offset = place.offset + firstPage * pageBytes;
    const checksums = new Uint32Array(Math.ceil(into.length / pageBytes));
    this.#read(bytesOf(checksums), this.#tableOffset + (place.page + firstPage) * CHECKSUM_BYTES);
    this.#read(into, offset);
    checksums.forEach((checksum, page) => {
      const start = page * pageBytes;
      if ((crc32(into.subarray(start, start + pageBytes)) ^ checksum) >>> 0 === this.#salt) return;
      this.damaged(`the page at byte ${offset + start} fails its checksum`);
    });
  }

  #placeSections(pages: number): Place[] {
    let offset = this.#tableOffset + pages * CHECKSUM_BYTES;
    let page = 0;
    const places = this.sections.map((bytes) => {
      const place = { offset, page };
      offset += bytes;
      page += Math.ceil(bytes / this.#pageBytes);
      return place;
    });
    if (!this.sections.every((bytes) => Number.isInteger(bytes) && bytes >= 0) || page !== pages) {
      this.damaged("its sections do not match its pages");
    }
    if (offset > this.#size) this.damaged(`it is cut off at byte ${this.#size} of ${offset}`);
    if (offset < this.#size) this.damaged(`it has ${this.#size - offset} bytes after its end`);
    return places;
  }

  #readPrefix(): DataView {
    const prefix = this.#read(new Uint8Array(Math.min(PREFIX_BYTES, this.#size)), 0);
    const isCut = prefix.length < MAGIC.length && prefix.every((byte, i) => byte === MAGIC[i]);
    if (!isCut && !resemblesIndex(prefix)) {
      throw new InputError(`${this.name} is not a carmi index`);
    }
    if (prefix.length < PREFIX_BYTES) this.damaged(prefix.length ? "it is cut off" : "it is empty");
    const fields = new DataView(prefix.buffer);
    const version = fields.getUint32(VERSION, true);
    const isIntact = crc32(prefix.subarray(0, PREFIX_CRC)) === fields.getUint32(PREFIX_CRC, true);
    const newer =
      `format version ${version}, from a newer carmi; this one reads up to ${FORMAT_VERSION}`;
    if (!isIntact || version === 0) {
      const hint = version > FORMAT_VERSION ? `, or it has ${newer}` : "";
      this.damaged(`its first bytes fail their checksum${hint}`);
    }
    if (version > FORMAT_VERSION) throw new InputError(`${this.name} has ${newer}`);
    return fields;
  }

  #read(into: Uint8Array, position: number): Uint8Array {
    const file = this.#file;
    if (!file) throw new TypeError(`cannot read ${this.name}: it has been closed`);
    for (let done = 0; done < into.length;) {
      const read = attempt(
        `read ${this.name}`,
        () => file.read(into.subarray(done), position + done),
      );
      if (read === 0) this.damaged("it is cut off");
      done += read;
    }
    return into;
  }
}
