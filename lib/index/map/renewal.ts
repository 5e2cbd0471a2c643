// Builds one or two partitions anew, a piece at a time, while the map goes on changing.
//
// The old partitions keep every entry and answer every read until their heir is whole. So a renewal
// can be dropped at any moment, and nothing else needs to know of it. The heir is filled in key
// order, and an update behind the reader is made in both.

import type { Work } from "../../construction/work.ts";
import * as at from "../../kernel/layout.ts";
import { filtered } from "../../keys/arrays.ts";
import { reorder, sortKeys } from "../../keys/sort.ts";
import type { Span } from "../../keys/span.ts";
import { type Scalar, TYPES } from "../../keys/types.ts";
import type { Partition } from "../../tree/partition.ts";
import { Trees } from "../../tree/trees.ts";
import type { Chunk } from "../store/sorted.ts";
import type { Store } from "../store/store.ts";
import { EntryReader } from "./entry_reader.ts";
import { heirLeaves } from "./heir_leaves.ts";
import { type Estate, heirRoots } from "./heir_roots.ts";
import { insertSorted } from "./inserts.ts";
import { affordable } from "./path.ts";
import { countRebuild, inheritCounters, type Neighbourhood } from "./rebuild.ts";

export class Renewal implements Estate {
  readonly old: Partition[];
  readonly entries: number;
  readonly work: Work = this.#run();
  readonly #span: Span;
  #reader?: EntryReader;
  #heir?: Store;

  constructor(
    readonly store: Store,
    [index, count]: Neighbourhood,
    readonly storeOver: (trees: Trees) => Store,
    public newest?: Scalar,
  ) {
    const { trees } = store;
    this.old = trees.partitions.slice(index, index + count);
    this.entries = trees.entriesBefore(index + count) - trees.entriesBefore(index);
    this.#span = { ...trees.keysOf(index), high: trees.keysOf(index + count - 1).high };
  }

  /** Where its partitions lie now, or undefined if they or their bounds have changed. */
  get place(): Neighbourhood | undefined {
    const { old, store: { trees } } = this;
    const index = trees.partitions.indexOf(old[0]);
    const last = index + old.length - 1;
    const isIntact = index >= 0 && trees.partitions[last] === old.at(-1) &&
      trees.keysOf(index).low === this.#span.low && trees.keysOf(last).high === this.#span.high;
    return isIntact ? [index, old.length] : undefined;
  }

  get memoryBytes(): number {
    return this.#heir?.memoryBytes ?? 0;
  }

  /** The map has got these entries, each after any equal ones. */
  inserted({ keys, values }: Chunk): void {
    const last = keys[keys.length - 1];
    if (!this.#heir) {
      if (last <= this.#span.high && last >= this.#span.low) {
        this.newest = last;
      }
      return;
    }
    if (keys.length === 1) {
      if (this.#isBehind(last)) insertSorted(this.#heir, { keys, values });
      return;
    }
    const isBehind = (i: number) => this.#isBehind(keys[i]);
    const { keys: sorted, order } = sortKeys(filtered(keys, isBehind));
    const behind = filtered(values, isBehind);
    insertSorted(this.#heir, { keys: sorted, values: order ? reorder(behind, order) : behind });
  }

  /** The map has lost every entry of this key. */
  removed(key: Scalar): void {
    const reader = this.#reader;
    const isPartlyRead = reader?.key === key && reader.skip > 0;
    if (isPartlyRead) reader.skip = 0;
    if (!this.#heir || !(isPartlyRead || this.#isBehind(key))) return;
    const { trees } = this.#heir;
    const partition = trees.partitions[trees.indexOf(key)];
    const { code } = TYPES[trees.keyType];
    partition.scratch.setKey(code, key);
    partition.kernel.remove(code, 0);
  }

  #isBehind(key: Scalar): boolean {
    return this.#reader !== undefined && key < this.#reader.key && key >= this.#span.low;
  }

  *#run(): Work {
    const { store, store: { trees } } = this;
    const buffer = store.newChunk(Math.min(this.entries + 2, affordable(store)));
    this.#reader = new EntryReader(store, this.#span, buffer);
    const roots = yield* heirRoots(this.#reader, this);
    for (const partition of roots.partitions) partition.isUnfinished = true;
    this.#heir = this.storeOver(new Trees(trees.keyType, trees.recipe, roots));
    this.#reader = new EntryReader(store, this.#span, buffer);
    yield* heirLeaves(this.#reader, this.#heir, roots.settings);

    roots.partitions.forEach(markBuilt);
    for (const old of this.old) inheritCounters(roots.partitions[0], old);
    countRebuild(roots.partitions[0], this.#heir.size);
    store.version++;
    trees.replace(...this.place!, roots);
  }
}

/** The updates that a partition took while it was being filled were a part of its build. */
function markBuilt(partition: Partition): void {
  partition.isUnfinished = false;
  partition.isLopsided = false;
  partition.setWord(at.BUILT_ENTRIES, partition.entries);
  partition.setWord(at.BUILT_BYTES, partition.treeBytes);
  partition.setCounter(at.SPLITS_WHEN_BUILT, partition.counter(at.SPLITS));
  partition.setCounter(at.CHANGES, 0);
  partition.setCounter(at.SUBTREE_WORK, 0);
}
