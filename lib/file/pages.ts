// The container of an index file: a prefix, a manifest, and sections of checksummed pages.
// docs/file-format.md has the byte table.

import { DamagedIndexError, InputError } from "../errors.ts";
import { attempt, type ReadableFile } from "../host/file_system.ts";
import { crc32 } from "../host/host.ts";
import { bytesOf } from "../keys/types.ts";

const FORMAT_VERSION = 1;
export const PAGE_BYTES = 65536;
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

const PAGES_PER_READ = 64;

function pagesOf(bytes: number): number {
  return Math.ceil(bytes / PAGE_BYTES);
}

function pageOf(section: Uint8Array, page: number): Uint8Array {
  return section.subarray(page * PAGE_BYTES, (page + 1) * PAGE_BYTES);
}

/** Whether these bytes begin as an index file does, but for one byte at most. */
export function resemblesIndex(start: Uint8Array): boolean {
  return MAGIC.filter((byte, i) => start[i] !== byte).length <= 1;
}

/** The parts of the file, in order. The sections are not copied. */
export function containerParts(manifest: object, sections: Uint8Array[]): Uint8Array[] {
  const text = new TextEncoder().encode(
    JSON.stringify({ ...manifest, sections: sections.map((section) => section.length) }),
  );
  const table = Uint32Array.from(sections.flatMap((section) => {
    return Array.from(
      { length: pagesOf(section.length) },
      (_, page) => crc32(pageOf(section, page)),
    );
  }));
  const prefix = new Uint8Array(PREFIX_BYTES);
  const fields = new DataView(prefix.buffer);
  prefix.set(MAGIC);
  fields.setUint32(VERSION, FORMAT_VERSION, true);
  fields.setUint32(MANIFEST_BYTES, text.length, true);
  fields.setUint32(MANIFEST_CRC, crc32(text), true);
  fields.setUint32(PAGES, table.length, true);
  fields.setUint32(PAGE_TABLE_CRC, crc32(bytesOf(table)), true);
  fields.setUint32(PREFIX_CRC, crc32(prefix.subarray(0, PREFIX_CRC)), true);
  return [prefix, text, bytesOf(table), ...sections];
}

/** Reads a section's bytes [from, to) into the same places of its target, if it has not already. */
export type Fill = (from: number, to: number) => void;

/** An open index file. No byte of it is used before its checksum has been checked. */
export class Container {
  readonly manifest: Record<string, unknown>;
  /** The length of each section in bytes. */
  readonly sections: number[];
  readonly #table: Uint32Array;
  readonly #firstSection: number;

  constructor(readonly file: ReadableFile, readonly name: string) {
    const fields = this.#readPrefix();
    const manifestBytes = fields.getUint32(MANIFEST_BYTES, true);
    const pages = fields.getUint32(PAGES, true);
    this.#firstSection = PREFIX_BYTES + manifestBytes + 4 * pages;
    if (this.#firstSection > file.size) this.damaged("it is cut off");
    const text = this.#read(new Uint8Array(manifestBytes), PREFIX_BYTES);
    this.#check(text, fields.getUint32(MANIFEST_CRC, true), "its manifest");
    this.#table = new Uint32Array(pages);
    this.#read(bytesOf(this.#table), PREFIX_BYTES + manifestBytes);
    this.#check(bytesOf(this.#table), fields.getUint32(PAGE_TABLE_CRC, true), "its page table");

    try {
      this.manifest = JSON.parse(new TextDecoder().decode(text));
      this.sections = [...this.manifest.sections as number[]];
    } catch {
      this.damaged("its manifest cannot be read");
    }
    const end = this.#place(this.sections.length);
    if (
      !this.sections.every((bytes) => Number.isInteger(bytes) && bytes >= 0) || end.page !== pages
    ) {
      this.damaged("its sections do not match its pages");
    }
    if (end.offset > file.size) this.damaged(`it is cut off at byte ${file.size} of ${end.offset}`);
    if (end.offset < file.size) {
      this.damaged(`it has ${file.size - end.offset} bytes after its end`);
    }
  }

  damaged(fault: string): never {
    throw new DamagedIndexError(`${this.name} is damaged: ${fault}`);
  }

  /** Binds a section to the memory, of the same length, that it is read into. */
  attach(section: number, target: Uint8Array): Fill {
    const first = this.#place(section);
    const isRead = new Uint8Array(pagesOf(target.length));
    return (from, to) => {
      const end = Math.min(pagesOf(to), isRead.length);
      for (let page = Math.floor(from / PAGE_BYTES); page < end && from < to;) {
        if (isRead[page]) {
          page++;
          continue;
        }
        let stop = page + 1;
        while (stop < end && !isRead[stop] && stop - page < PAGES_PER_READ) stop++;
        const start = page * PAGE_BYTES;
        this.#read(target.subarray(start, stop * PAGE_BYTES), first.offset + start);
        for (; page < stop; isRead[page++] = 1) {
          const where = `the page at byte ${first.offset + page * PAGE_BYTES}`;
          this.#check(pageOf(target, page), this.#table[first.page + page], where);
        }
      }
    };
  }

  /** Where a section begins, in the file and in the page table. */
  #place(section: number): { offset: number; page: number } {
    const place = { offset: this.#firstSection, page: 0 };
    for (const bytes of this.sections.slice(0, section)) {
      place.offset += bytes;
      place.page += pagesOf(bytes);
    }
    return place;
  }

  #readPrefix(): DataView {
    const prefix = this.#read(new Uint8Array(Math.min(PREFIX_BYTES, this.file.size)), 0);
    const isCut = prefix.length < MAGIC.length && prefix.every((byte, i) => byte === MAGIC[i]);
    if (!isCut && !resemblesIndex(prefix)) {
      throw new InputError(`${this.name} is not a carmi index`);
    }
    if (prefix.length < PREFIX_BYTES) this.damaged(prefix.length ? "it is cut off" : "it is empty");
    const fields = new DataView(prefix.buffer);
    const version = fields.getUint32(VERSION, true);
    const isIntact = crc32(prefix.subarray(0, PREFIX_CRC)) === fields.getUint32(PREFIX_CRC, true);
    const newer = `format version ${version}, from a newer carmi; this one reads ${FORMAT_VERSION}`;
    if (!isIntact || version === 0) {
      const hint = version > FORMAT_VERSION ? `, or it has ${newer}` : "";
      this.damaged(`its first bytes fail their checksum${hint}`);
    }
    if (version > FORMAT_VERSION) throw new InputError(`${this.name} has ${newer}`);
    return fields;
  }

  #read(into: Uint8Array, position: number): Uint8Array {
    for (let done = 0; done < into.length;) {
      const read = attempt(
        `read ${this.name}`,
        () => this.file.read(into.subarray(done), position + done),
      );
      if (read === 0) this.damaged("it is cut off");
      done += read;
    }
    return into;
  }

  #check(bytes: Uint8Array, checksum: number, part: string): void {
    if (crc32(bytes) !== checksum) this.damaged(`${part} fails its checksum`);
  }
}
