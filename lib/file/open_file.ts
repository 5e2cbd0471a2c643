import { DamagedIndexError } from "../errors.ts";
import { fileError, type ReadableFile } from "../host/file_system.ts";
import { PageCache } from "./page_cache.ts";

/** The bytes of an index file, and the cache that all its tables share. */
export class OpenFile {
  readonly size: number;
  readonly identity?: string;
  readonly cache: PageCache = new PageCache();
  /** While it is set, it gets a name for each page that is asked for. */
  counted?: Set<string> = undefined;
  /** Whether its tables may keep where their rows end, beside the cache. */
  mayPackRowEnds: () => boolean = () => false;
  #file?: ReadableFile;

  constructor(file: ReadableFile, readonly name: string) {
    this.#file = file;
    this.size = file.size;
    this.identity = file.identity;
  }

  static of(bytes: Uint8Array): OpenFile {
    const read = (into: Uint8Array, position: number) => {
      const part = bytes.subarray(position, position + into.length);
      into.set(part);
      return part.length;
    };
    return new OpenFile({ size: bytes.length, read, close() {} }, "the index");
  }

  damaged(fault: string): never {
    throw new DamagedIndexError(`${this.name} is damaged: ${fault}`);
  }

  read(into: Uint8Array, position: number): Uint8Array {
    const file = this.#file;
    if (!file) throw new TypeError(`cannot read ${this.name}: it has been closed`);
    for (let done = 0, count = 0; done < into.length; done += count) {
      try {
        count = file.read(done === 0 ? into : into.subarray(done), position + done);
      } catch (cause) {
        throw fileError(`read ${this.name}`, cause);
      }
      if (count === 0) this.damaged("it is cut off");
    }
    return into;
  }

  close(): void {
    this.#file?.close();
    this.#file = undefined;
    this.cache.clear();
  }
}
