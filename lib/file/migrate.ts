// Opens a file of format version 1: takes out its entries, and builds the index anew. That also
// repairs what its writer could leave behind: partitions out of order, and very deep trees.

import { ByteStrings } from "../arrays/byte_strings.ts";
import { Section } from "../arrays/section.ts";
import { ExternalStore } from "../index/external/external_store.ts";
import { MapStore } from "../index/map/map_store.ts";
import { CELL_END } from "../index/rows/cells.ts";
import { Rows } from "../index/rows/rows.ts";
import type { Chunk } from "../index/store/sorted.ts";
import type { AnyStore } from "../index/store/store.ts";
import { PointTable } from "../index/table/point_table.ts";
import { keyOf } from "../keys/ordinals.ts";
import { firstOutOfOrder, reorder } from "../keys/sort.ts";
import {
  lowerBound,
  newArray,
  type NumberArray,
  type NumberType,
  type Scalar,
  TYPES,
} from "../keys/types.ts";
import type { Partition } from "../tree/partition.ts";
import type { Manifest } from "../index/saved/manifest.ts";
import { manifestOf, SECTIONS_PER_PARTITION } from "./manifest.ts";
import type { Container } from "./pages.ts";
import { rowKeysOf } from "../index/saved/row_keys.ts";
import { ENTRY_BYTES, OldTree } from "./version_1_tree.ts";
import * as at from "../kernel/layout.ts";

const LIFETIME_COUNTERS = [at.REBALANCES, at.EXPANDS, at.SPLITS, at.REBUILDS];

/**
 * Puts the entries that their keys no longer led to before the others. A later entry of such a key
 * went to the partition that the key led to, whether that lies before or after.
 */
function strandedFirst({ keys, values }: Chunk, ends: number[], bounds: Scalar[]): Chunk {
  const isStranded = new Uint8Array(keys.length);
  ends.forEach((end, partition) => {
    for (let i = ends[partition - 1] ?? 0; i < end; i++) {
      isStranded[i] = Number(lowerBound(bounds, keys[i]) !== partition);
    }
  });
  const order = newArray("u32", keys.length);
  let placed = 0;
  for (const kind of [1, 0]) {
    for (let i = 0; i < keys.length; i++) if (isStranded[i] === kind) order[placed++] = i;
  }
  return { keys: reorder(keys, order), values: reorder(values, order) };
}

function endWithCells(text: Uint8Array, ends: Uint32Array): boolean {
  const isWhole = ends.every((end) => end === 0 || text[end - 1] === CELL_END);
  return isWhole && (ends.at(-1) ?? 0) === text.length;
}

function setCounters(partition: Partition, counters: number[]): void {
  LIFETIME_COUNTERS.forEach((address, i) => partition.setCounter(address, counters[i]));
  partition.setCounter(at.SPLITS_WHEN_BUILT, partition.counter(at.SPLITS));
}

class OldFile {
  readonly #container: Container;
  readonly #manifest: Manifest;

  constructor(container: Container) {
    this.#container = container;
    this.#manifest = manifestOf(container);
  }

  toTable(): PointTable {
    const { recipe, origin } = this.#manifest;
    const store = recipe.external ? this.#external() : this.#map();
    const table = new PointTable<AnyStore>(store, { origin, rows: this.#rows() });
    table.rows?.pack({ ...rowKeysOf(table), keyType: store.keyType }, origin);
    return table;
  }

  #map(): MapStore {
    const { treeKeyType: keyType, valueType, recipe, bounds, stats } = this.#manifest;
    const savedBytes = this.#container.sections.reduce((sum, bytes) => sum + bytes);
    if (stats.entries * ENTRY_BYTES > savedBytes) this.#miscounted();
    const keys = newArray(keyType, stats.entries);
    const values = newArray(valueType, stats.entries);
    const ends: number[] = [];
    let counters = LIFETIME_COUNTERS.map(() => 0);
    for (let partition = 0; partition <= bounds.length; partition++) {
      const tree = this.#tree(partition);
      const start = ends.at(-1) ?? 0;
      const end = start + tree.entries;
      if (end > keys.length) this.#miscounted();
      tree.copyTo(keys.subarray(start, end), values.subarray(start, end));
      this.#checkOrder(keys.subarray(start, end));
      counters = tree.counters.map((count, i) => count + counters[i]);
      ends.push(end);
    }
    if (ends.at(-1) !== keys.length) this.#miscounted();

    const boundKeys = bounds.map((ordinal) => keyOf(BigInt(ordinal), keyType));
    const entries = bounds.length > 0
      ? strandedFirst({ keys, values }, ends, boundKeys)
      : { keys, values };
    const store = MapStore.build(entries.keys, { values: entries.values }, recipe);
    setCounters(store.trees.partitions[0], counters);
    return store;
  }

  #external(): ExternalStore {
    const { treeKeyType: keyType, valueType, recipe, bounds, stats } = this.#manifest;
    // The trees are not needed, but damage anywhere in the file should be heard of.
    for (let partition = 0; partition <= bounds.length; partition++) this.#tree(partition);
    const keys = this.#array("keys", keyType)!;
    const values = this.#array("values", valueType);
    if (keys.length !== stats.entries || (values ?? keys).length !== keys.length) {
      this.#miscounted();
    }
    this.#checkOrder(keys);
    return ExternalStore.build(keys, { values }, recipe);
  }

  #rows(): Rows | undefined {
    const text = this.#section("rowText");
    const ends = this.#array("rowEnds", "u32") as Uint32Array | undefined;
    if (!text && !ends) return undefined;
    if (!text || !ends || firstOutOfOrder(ends) >= 0 || !endWithCells(text, ends)) {
      return this.#container.damaged("its rows do not match their text");
    }
    return new Rows(new ByteStrings(new Section(text), new Section(ends)));
  }

  #tree(partition: number): OldTree {
    const container = this.#container;
    const [head, blocks, nodes] = Array.from(
      { length: SECTIONS_PER_PARTITION },
      (_, i) => container.readSection(partition * SECTIONS_PER_PARTITION + i),
    );
    const fail = (fault: string) => container.damaged(`partition ${partition} ${fault}`);
    return new OldTree({ head, blocks, nodes }, this.#manifest.recipe.settings.blockBytes, fail);
  }

  #section(name: string): Uint8Array | undefined {
    const { arrays, bounds } = this.#manifest;
    const first = (bounds.length + 1) * SECTIONS_PER_PARTITION;
    if (!arrays.includes(name)) return undefined;
    return this.#container.readSection(first + arrays.indexOf(name));
  }

  #array(name: string, type: NumberType): NumberArray | undefined {
    const bytes = this.#section(name);
    if (!bytes) return undefined;
    if (bytes.length % TYPES[type].bytes !== 0) {
      this.#container.damaged(`its ${name} end inside a number`);
    }
    return new TYPES[type].Array(bytes.buffer);
  }

  #checkOrder(keys: NumberArray): void {
    if (firstOutOfOrder(keys) >= 0) this.#container.damaged("it has keys out of order");
  }

  #miscounted(): never {
    return this.#container.damaged("its parts disagree on the number of entries");
  }
}

/** Reads and checks the whole file. */
export function migrate(container: Container): PointTable {
  return new OldFile(container).toTable();
}
