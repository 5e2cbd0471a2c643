// Files for what a job cannot keep in memory. Each loses its name as soon as it is open, so the system
// takes it back however the job ends.
//
// A record:   0  u32  the length of its header
//             4  u32  the header's checksum
//             8       the header, as JSON, and then the bytes of each array

import { FileError } from "../errors.ts";
import {
  attempt,
  errorCode,
  fileError,
  type FileSystem,
  quietly,
  type ReadableFile,
  type WritableFile,
} from "./file_system.ts";
import { crc32, hostFiles } from "./host.ts";
import { isListKind, jsonBytes, jsonIn, type ListKind, listParts, withPart } from "./plain_data.ts";
import type { Ram } from "./ram.ts";

const NAME = /^carmi-spill-\d+-[0-9a-z]+\.tmp$/;
const OWNER_ONLY = 0o600;
const PREFIX_BYTES = 8;
const MOST_BYTES_AT_ONCE = 2 ** 24;
const GATHERED_BYTES = 2 ** 17;
/** What plain data takes in memory, for each of its bytes in a record. */
const PLAIN_FACTOR = 4;
const KINDS = { Uint8Array, Uint32Array, Float64Array, BigInt64Array, BigUint64Array };

type PartKind = keyof typeof KINDS | ListKind;

interface Header {
  fields: Record<string, unknown>;
  /** A plain array may have several. */
  parts: [name: string, kind: PartKind, byteLength: number, checksum: number][];
}

/** Memory that the arrays of one record after another are read into, by their names. */
export type Reused = Map<string, ArrayBuffer>;

function checksumOf(bytes: Uint8Array): number {
  let checksum = 0;
  for (let at = 0; at < bytes.length; at += MOST_BYTES_AT_ONCE) {
    checksum ^= crc32(bytes.subarray(at, at + MOST_BYTES_AT_ONCE));
  }
  return checksum;
}

function bufferFor(name: string, bytes: number, reused?: Reused): ArrayBuffer {
  const kept = reused?.get(name);
  if (kept && kept.byteLength >= bytes && kept.byteLength <= 2 * bytes) return kept;
  // The next may well be a little longer.
  const buffer = new ArrayBuffer(reused ? bytes + Math.ceil(bytes / 8) : bytes);
  reused?.set(name, buffer);
  return buffer;
}

export class Spill {
  size = 0;
  #files?: [WritableFile, ReadableFile];
  readonly #action: string;
  readonly #gathered = new Uint8Array(GATHERED_BYTES);

  /** `ram` is told of the records that pass, since they are soon dropped. */
  constructor(folder: string, readonly ram: Ram) {
    const files = hostFiles();
    this.#action = `keep temporary data in ${folder}`;
    this.#explained(() => {
      // Only a process that was killed just as it made one has left a name behind.
      for (const name of files.list(folder).filter((name) => NAME.test(name))) {
        quietly(() => files.remove(`${folder}/${name}`));
      }
      while (!this.#files) this.#create(folder, files);
    });
  }

  write(bytes: Uint8Array): void {
    const [file] = this.#files!;
    for (let done = 0; done < bytes.length;) {
      done += this.#explained(() => file.write(bytes.subarray(done, done + MOST_BYTES_AT_ONCE)));
    }
    this.size += bytes.length;
  }

  read<B extends Uint8Array>(into: B, position: number): B {
    const [, file] = this.#files!;
    for (let done = 0; done < into.length;) {
      const part = into.subarray(done, done + MOST_BYTES_AT_ONCE);
      const count = attempt(this.#action, () => file.read(part, position + done));
      if (count === 0) this.#spoilt();
      done += count;
    }
    return into;
  }

  /** Adds a record of typed arrays, plain ones and JSON. Returns where it begins. */
  put(record: object): number {
    const position = this.size;
    const header: Header = { fields: {}, parts: [] };
    const parts: Uint8Array[] = [];
    const add = (name: string, kind: PartKind, bytes: Uint8Array) => {
      header.parts.push([name, kind, bytes.length, checksumOf(bytes)]);
      parts.push(bytes);
      this.ram.noteDropped((isListKind(kind) ? PLAIN_FACTOR : 1) * bytes.length);
    };
    for (const [name, field] of Object.entries(record)) {
      if (ArrayBuffer.isView(field)) {
        const bytes = new Uint8Array(field.buffer, field.byteOffset, field.byteLength);
        add(name, (field as Uint8Array)[Symbol.toStringTag], bytes);
      } else if (Array.isArray(field)) {
        for (const [kind, bytes] of listParts(field)) add(name, kind, bytes);
      } else header.fields[name] = field;
    }
    const bytes = jsonBytes(header);
    const prefix = new Uint8Array(Uint32Array.of(bytes.length, checksumOf(bytes)).buffer);
    this.#writeAll([prefix, bytes, ...parts]);
    return position;
  }

  /** Each typed array is at the start of its buffer. */
  get<R extends object>(position: number, reused?: Reused): { record: R; next: number } {
    const take = (bytes: Uint8Array, checksum: number) => {
      if (checksumOf(this.read(bytes, position)) !== checksum) this.#spoilt();
      position += bytes.length;
      return bytes;
    };
    const prefix = new DataView(this.read(new Uint8Array(PREFIX_BYTES), position).buffer);
    position += PREFIX_BYTES;
    const header = take(new Uint8Array(prefix.getUint32(0, true)), prefix.getInt32(4, true));
    const { fields, parts } = jsonIn<Header>(header);
    for (const [name, kind, byteLength, checksum] of parts) {
      const buffer = bufferFor(name, byteLength, reused);
      const bytes = take(new Uint8Array(buffer, 0, byteLength), checksum);
      if (isListKind(kind)) {
        fields[name] = withPart(fields[name] as unknown[] | undefined, kind, bytes);
        this.ram.noteDropped(PLAIN_FACTOR * byteLength);
      } else fields[name] = new KINDS[kind](buffer, 0, byteLength / KINDS[kind].BYTES_PER_ELEMENT);
    }
    return { record: fields as R, next: position };
  }

  close(): void {
    for (const file of this.#files ?? []) quietly(() => file.close());
    this.#files = undefined;
  }

  /** Short parts go together, since each call of the system costs as much as copying several pages. */
  #writeAll(parts: Uint8Array[]): void {
    const gathered = this.#gathered;
    let length = 0;
    for (const part of parts) {
      if (length + part.length > gathered.length) {
        this.write(gathered.subarray(0, length));
        length = 0;
      }
      if (part.length > gathered.length) this.write(part);
      else {
        gathered.set(part, length);
        length += part.length;
      }
    }
    this.write(gathered.subarray(0, length));
  }

  #create(folder: string, files: FileSystem): void {
    const random = Math.floor(Math.random() * 36 ** 6).toString(36);
    const path = `${folder}/carmi-spill-${files.processId}-${random}.tmp`;
    const written = files.create(path, { mode: OWNER_ONLY });
    try {
      this.#files = [written, files.open(path)];
    } catch (error) {
      quietly(() => written.close());
      // Another job may have taken it for one that was left behind.
      if (errorCode(error) !== "ENOENT") throw error;
    } finally {
      quietly(() => files.remove(path));
    }
  }

  #explained<T>(call: () => T): T {
    try {
      return call();
    } catch (cause) {
      const { message } = fileError(this.#action, cause);
      throw new FileError(`${message}.\nUse --temp to name another folder.`, { cause });
    }
  }

  #spoilt(): never {
    throw new FileError(`cannot ${this.#action}: it does not read back as it was written`);
  }
}

/** A job's memory, and the folder for what that does not hold. */
export class Room {
  readonly #spills: Spill[] = [];
  #canSpill?: boolean;

  /** `folder` is asked only if the job spills. */
  constructor(readonly ram: Ram, readonly folder: () => string) {}

  /** Whether so much must go to disk. A job that was given no limit would rather try memory than fail. */
  isShortOf(bytes: number): boolean {
    if (this.ram.fits(bytes)) return false;
    if (this.ram.given === undefined && this.#canSpill === undefined) {
      this.#canSpill = false;
      quietly(() => {
        this.newSpill().close();
        this.#canSpill = true;
      });
    }
    return this.#canSpill ?? true;
  }

  newSpill(): Spill {
    this.#spills.push(new Spill(this.folder(), this.ram));
    return this.#spills.at(-1)!;
  }

  /** Its owner must call this, however the job ends. */
  close(): void {
    for (const spill of this.#spills.splice(0)) spill.close();
  }
}
