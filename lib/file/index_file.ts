import { OutOfMemoryError } from "../errors.ts";
import { attempt, type FileSystem, type ReadableFile } from "../host/file_system.ts";
import { hostFiles } from "../host/host.ts";
import { StoredTable } from "../index/table/stored_table.ts";
import { manifestOf } from "./manifest.ts";
import { migrate } from "./migrate.ts";
import { openSavedTable } from "./open_table.ts";
import { Container } from "./pages.ts";
import { Sections } from "./sections.ts";

/** Files from this version on are read as they are. */
const PAGED_VERSION = 2;

function memoryFile(bytes: Uint8Array): ReadableFile {
  return {
    size: bytes.length,
    read(into, position) {
      const part = bytes.subarray(position, position + into.length);
      into.set(part);
      return part.length;
    },
    close() {},
  };
}

/**
 * An open index file, as a table that reads pages as it needs them. It holds on to the file, so one
 * that takes its name later makes no difference. After `load` the file is no longer needed.
 */
export class IndexFile {
  readonly table: StoredTable;
  /** The file's format version, if that is an earlier one: the index was then built anew. */
  readonly migratedFrom?: number;
  readonly #container: Container;
  readonly #sections?: Sections;

  private constructor(file: ReadableFile, name: string) {
    const container = this.#container = new Container(file, name);
    if (container.version < PAGED_VERSION) {
      this.table = migrate(container);
      this.migratedFrom = container.version;
      return;
    }
    const manifest = manifestOf(container);
    this.#sections = new Sections(container, manifest.arrays);
    try {
      this.table = openSavedTable(manifest, this.#sections);
    } catch (error) {
      if (!(error instanceof RangeError) || error instanceof OutOfMemoryError) throw error;
      this.#container.damaged(error.message);
    }
  }

  /** Reads and checks the manifest and the partitions' heads, and nothing else yet. */
  static open(source: string | Uint8Array, files?: FileSystem): IndexFile {
    if (typeof source !== "string") return new IndexFile(memoryFile(source), "the index");
    const file = attempt(`read ${source}`, () => (files ?? hostFiles()).open(source));
    try {
      return new IndexFile(file, source);
    } catch (error) {
      file.close();
      throw error;
    }
  }

  /** The whole index, in memory. */
  static read(source: string | Uint8Array, files?: FileSystem): StoredTable {
    const file = IndexFile.open(source, files);
    try {
      file.load();
      return file.table;
    } finally {
      file.close();
    }
  }

  /** Reads and checks every page that is still unread. */
  load(): void {
    this.#sections?.load();
    this.table.store.trees.load();
  }

  /** From now on, a read that needs another page throws. */
  close(): void {
    this.#container.close();
  }
}
