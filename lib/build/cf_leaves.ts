import * as at from "../kernel/layout.ts";
import type { NumberArray } from "../keys/types.ts";
import type { Leaves, Site } from "./plan.ts";
import { blockEntries } from "./settings.ts";

/** The entries to store, in key order. */
export interface Entries {
  keys: NumberArray;
  /** Absent if each value is the entry's position in the input, as an f64. */
  values?: NumberArray;
  /** Those positions, if the input was not in key order. */
  positions?: Uint32Array;
}

/** Room that expected inserts will fill is bought sooner or later, so it costs only this part. */
const ROOM_PRICE = 0.25;

/** Prices and writes CF array leaves, and runs where equal keys outgrow one. */
export class CfLeaves implements Leaves {
  readonly blockEntries: number;
  /** The entries now in the kernel's window. */
  #from = 0;
  #to = 0;

  constructor(readonly site: Site, readonly entries: Entries) {
    this.blockEntries = blockEntries(site.settings.blockBytes);
  }

  fit(from: number, to: number): boolean {
    return to - from <= this.site.settings.leafCapacity || this.site.demand.allEqual(from, to);
  }

  cost(from: number, to: number): number {
    return this.costWith(from, to, this.blocksFor(from, to));
  }

  /** The cost of a leaf that has this many blocks. */
  costWith(from: number, to: number, blocks: number): number {
    const { demand, model, settings } = this.site;
    const readNs = demand.share(from, to) * model.cfLeafNs(to - from);
    const insertShare = demand.insertShare(from, to);
    if (insertShare === 0) return readNs + model.spaceNs(blocks * settings.blockBytes);

    const needed = this.#blocksOf(to - from);
    const room = Math.min(blocks, needed) - this.#blocksOf(demand.stored(from, to));
    const moveNs = insertShare * model.cpuNs.moveEntry * this.blockEntries / 2;
    // An expand reads every entry and writes it to blocks that are not in the cache.
    const expandNs = (to - from) * 2 * model.cpuNs.moveEntry + model.dataAccessNs;
    const expandsNs = Math.max(needed - blocks, 0) * demand.insertWeight * expandNs;
    const pricedBlocks = blocks - room * (1 - ROOM_PRICE);
    return readNs + moveNs + expandsNs + model.spaceNs(pricedBlocks * settings.blockBytes);
  }

  /** Blocks for the stored entries alone, or for the expected ones too, whichever costs less. */
  blocksFor(from: number, to: number): number {
    const now = this.#blocksOf(this.site.demand.stored(from, to));
    if (this.site.demand.insertWeight === 0) return now;
    const later = this.#blocksOf(to - from);
    return this.costWith(from, to, later) < this.costWith(from, to, now) ? later : now;
  }

  estimate(from: number, to: number): number {
    return this.cost(from, to);
  }

  estimateMany(from: number, to: number): number {
    const { demand, model, settings } = this.site;
    const leaves = Math.ceil((to - from) / settings.leafCapacity);
    // Binary-search parents fill all their leaves but one, whose last block is half empty.
    const parents = Math.ceil(leaves / at.MAX_BINARY_SEARCH_CHILDREN);
    const blocks = demand.stored(from, to) / this.blockEntries + parents / 2;
    const bytes = (leaves + parents - 1) * at.NODE_BYTES + blocks * settings.blockBytes;
    const leafNs = model.cfLeafNs(Math.ceil((to - from) / leaves));
    return demand.share(from, to) * leafNs + model.spaceNs(bytes);
  }

  floor(from: number, to: number): number {
    const { demand, model, settings } = this.site;
    const bytes = this.#blocksOf(demand.stored(from, to)) * settings.blockBytes;
    return demand.share(from, to) * model.cfLeafNs(to - from) + model.spaceNs(bytes);
  }

  write(node: number, from: number, to: number): void {
    const { demand, settings, stage: { partition } } = this.site;
    const isRun = to - from > settings.leafCapacity;
    const first = demand.storedBefore(from), end = demand.storedBefore(to);
    const blocks = this.blocksFor(from, to);
    if (blocks === 0 || (isRun && first === end)) return; // Nodes begin as empty leaves.
    partition.reserve(0, blocks);
    const { kernel } = partition;
    const leaf = kernel.nodeAddress(node);
    if (!isRun) return kernel.buildLeaf(leaf, this.show(from, to), end - first, blocks);

    for (let start = first; start < end; start += at.WINDOW_ENTRIES) {
      const count = Math.min(end - start, at.WINDOW_ENTRIES);
      const offset = this.#showEntries(start, start + count, end);
      if (start === first) {
        kernel.startRun(leaf, partition.views.i64[at.KEY_WINDOW / 8 + offset], blocks);
      }
      kernel.appendWindowToRun(leaf, offset, count);
    }
  }

  /** Puts a leaf's entries in the kernel's window, with those after it up to `ahead`. */
  show(from: number, to: number, ahead = this.site.demand.keys.length): number {
    const { demand } = this.site;
    const first = demand.storedBefore(from);
    return this.#showEntries(first, demand.storedBefore(to), demand.storedBefore(ahead));
  }

  #blocksOf(entries: number): number {
    return Math.ceil(entries / this.blockEntries);
  }

  #showEntries(from: number, to: number, ahead: number): number {
    if (from >= this.#from && to <= this.#to) return from - this.#from;
    const { partition } = this.site.stage;
    const { keys, values, positions } = this.entries;
    const end = Math.min(from + at.WINDOW_ENTRIES, ahead);
    partition.load(at.KEY_WINDOW, keys, from, end, true);
    if (values) {
      partition.load(at.VALUE_WINDOW, values, from, end, false);
    } else {
      const window = partition.views.f64;
      for (let i = from, slot = at.VALUE_WINDOW / 8; i < end; i++) {
        window[slot++] = positions ? positions[i] : i;
      }
    }
    this.#from = from;
    this.#to = end;
    return 0;
  }
}
