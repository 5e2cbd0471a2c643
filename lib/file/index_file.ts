import { OutOfMemoryError } from "../errors.ts";
import { attempt, type FileSystem, type ReadableFile } from "../host/file_system.ts";
import { hostFiles } from "../host/host.ts";
import { openSavedTable } from "../index/saved/open_table.ts";
import { openSnapshot, type Snapshot, snapshotOf } from "../index/saved/snapshot.ts";
import { StoredTable } from "../index/table/stored_table.ts";
import { manifestOf } from "./manifest.ts";
import { migrate } from "./migrate.ts";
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
  /** Sharing puts another in its place. */
  table!: StoredTable;
  /** The file's format version, if that is an earlier one: the index was then built anew. */
  readonly migratedFrom?: number;
  readonly #container?: Container;
  #sections?: Sections;

  private constructor(source: Container | StoredTable) {
    if (source instanceof StoredTable) {
      this.table = source;
      return;
    }
    this.#container = source;
    if (source.version < PAGED_VERSION) {
      this.table = migrate(source);
      this.migratedFrom = source.version;
    } else {
      this.#openSections(source, false);
    }
  }

  /** Reads and checks the manifest and the partitions' heads, and nothing else yet. */
  static open(source: string | Uint8Array, files?: FileSystem): IndexFile {
    if (typeof source !== "string") {
      return new IndexFile(new Container(memoryFile(source), "the index"));
    }
    const file = attempt(`read ${source}`, () => (files ?? hostFiles()).open(source));
    try {
      return new IndexFile(new Container(file, source));
    } catch (error) {
      file.close();
      throw error;
    }
  }

  /** As the file was once it had been loaded. */
  static ofSnapshot(snapshot: Snapshot): IndexFile {
    return new IndexFile(openSnapshot(snapshot));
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

  /** Unless it is loaded, it starts over in shared memory, so that `share` has nothing to copy. */
  prepareToShare(): void {
    if (!this.table.isLoaded && !this.table.isShared) this.#openSections(this.#container!, true);
  }

  /** Loads the index, and keeps no other copy than the snapshot. */
  share(): Snapshot {
    this.prepareToShare();
    this.load();
    const snapshot = snapshotOf(this.table);
    if (!this.table.isShared) this.table = openSnapshot(snapshot);
    this.#sections = undefined;
    return snapshot;
  }

  /** From now on, a read that needs another page throws. */
  close(): void {
    this.#container?.close();
  }

  #openSections(container: Container, isShared: boolean): void {
    const manifest = manifestOf(container);
    const sections = new Sections(container, manifest.arrays, isShared);
    try {
      this.table = openSavedTable(manifest, sections);
      this.#sections = sections;
    } catch (error) {
      if (!(error instanceof RangeError) || error instanceof OutOfMemoryError) throw error;
      container.damaged(error.message);
    }
  }
}
