import { DamagedIndexError, messageOf } from "../errors.ts";
import { ExternalStore } from "../index/external/external_store.ts";
import { attempt, type FileSystem, type ReadableFile } from "../host/file_system.ts";
import { hostFiles } from "../host/host.ts";
import * as at from "../kernel/layout.ts";
import { keyOf } from "../keys/ordinals.ts";
import { bytesOf, newArray, type NumberArray, type NumberType, TYPES } from "../keys/types.ts";
import { MapStore } from "../index/map/map_store.ts";
import { Trees } from "../tree/trees.ts";
import { Partition } from "../tree/partition.ts";
import { type Need, Rows } from "../index/store/rows.ts";
import {
  type ArrayName,
  checkManifest,
  type Manifest,
  SECTIONS_PER_PARTITION,
} from "./manifest.ts";
import { migrate } from "./migrate.ts";
import { Container } from "./pages.ts";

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
 * An open index file, as a store whose memory has the full size but is filled page by page, as
 * reads reach it. Untouched memory costs nothing. After `load` the file is no longer needed.
 */
export class IndexFile {
  readonly store: MapStore | ExternalStore;
  /** The file's format version, if that is an earlier one: the index was then built anew. */
  readonly migratedFrom?: number;
  readonly #container: Container;
  readonly #manifest!: Manifest;
  readonly #fills: Need[] = [];

  private constructor(file: ReadableFile, name: string) {
    const container = this.#container = new Container(file, name);
    if (container.version === 1) {
      this.store = migrate(container);
      this.migratedFrom = container.version;
      return;
    }
    try {
      this.#manifest = checkManifest(container.manifest, container.sections.length);
    } catch (error) {
      throw new DamagedIndexError(`${name} is damaged: its manifest is wrong: ${messageOf(error)}`);
    }
    const { keyType, valueType, recipe, bounds, origin, stats } = this.#manifest;
    const trees = new Trees(keyType, recipe, {
      partitions: Array.from({ length: bounds.length + 1 }, (_, i) => this.#partition(i)),
      bounds: bounds.map((bound) => keyOf(BigInt(bound), keyType)),
    });

    const keys = this.#array("keys", keyType);
    const values = this.#array("values", valueType);
    const lengths = [stats.entries, keys?.array.length, values?.array.length];
    if (lengths.some((length) => length !== undefined && length !== trees.entries)) {
      container.damaged("its parts disagree on the number of entries");
    }
    if (keys) {
      this.store = new ExternalStore(trees, keys.array, values?.array);
      this.store.need = { keys: keys.need, values: values?.need };
    } else {
      this.store = new MapStore(trees, valueType);
    }
    this.store.origin = origin;
    this.store.rows = this.#rows();
    this.store.stats = stats;
  }

  /** Reads and checks the manifest and the roots, and nothing else yet. */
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
  static read(source: string | Uint8Array, files?: FileSystem): MapStore | ExternalStore {
    const file = IndexFile.open(source, files);
    try {
      file.load();
      return file.store;
    } finally {
      file.close();
    }
  }

  /** Reads and checks every page that is still unread. */
  load(): void {
    for (const fill of this.#fills) fill(0, Infinity);
    this.#fills.length = 0;
    for (const partition of this.store.trees.partitions) partition.setPager(undefined);
    if (this.store instanceof ExternalStore) this.store.need = undefined;
    if (this.store.rows) this.store.rows.need = undefined;
  }

  close(): void {
    this.#container.close();
  }

  #attach(section: number, target: Uint8Array): Need {
    const fill = this.#container.attach(section, target);
    this.#fills.push(fill);
    return fill;
  }

  #partition(index: number): Partition {
    const container = this.#container;
    const { settings } = this.#manifest.recipe;
    const first = index * SECTIONS_PER_PARTITION;
    const lengths = container.sections.slice(first, first + SECTIONS_PER_PARTITION);
    const [headBytes, blockBytes, nodeBytes] = lengths;
    const mismatch = () => container.damaged(`partition ${index} does not match its sections`);
    if (headBytes <= at.ROOT - at.HEAD || headBytes % at.LINE_BYTES !== 0) mismatch();

    const partition = new Partition(settings);
    const nodes = Math.ceil(nodeBytes / at.NODE_BYTES);
    partition.layOut(headBytes, nodes, Math.ceil(blockBytes / settings.blockBytes));
    container.attach(first, partition.bytes.subarray(at.HEAD, at.HEAD + headBytes))(0, headBytes);
    if (partition.sections().some(([, bytes], i) => bytes !== lengths[i])) mismatch();

    const arrays = partition.sections().slice(1).map(([start, bytes], i) => {
      const fill = this.#attach(first + 1 + i, partition.bytes.subarray(start, start + bytes));
      return { start, end: start + bytes, fill };
    });
    partition.setPager((address, bytes) => {
      const array = arrays.find(({ start, end }) => address >= start && address + bytes <= end);
      if (!array) return container.damaged(`partition ${index} points outside itself`);
      array.fill(address - array.start, address - array.start + bytes);
    });
    return partition;
  }

  #sectionOf(name: ArrayName): number | undefined {
    const { arrays, bounds } = this.#manifest;
    if (!arrays.includes(name)) return undefined;
    return (bounds.length + 1) * SECTIONS_PER_PARTITION + arrays.indexOf(name);
  }

  #array(name: ArrayName, type: NumberType): { array: NumberArray; need: Need } | undefined {
    const section = this.#sectionOf(name);
    const { bytes } = TYPES[type];
    if (section === undefined) return undefined;
    const length = this.#container.sections[section] / bytes;
    if (!Number.isInteger(length)) this.#container.damaged(`its ${name} end inside a number`);
    const array = newArray(type, length);
    const fill = this.#attach(section, bytesOf(array));
    return { array, need: (from, to) => fill(from * bytes, to * bytes) };
  }

  #rows(): Rows | undefined {
    const section = this.#sectionOf("rowText");
    const ends = this.#array("rowEnds", "u32");
    if (section === undefined || !ends) return undefined;
    const text = new Uint8Array(this.#container.sections[section]);
    const rows = new Rows(text, ends.array as Uint32Array);
    rows.need = { text: this.#attach(section, text), ends: ends.need };
    return rows;
  }
}
