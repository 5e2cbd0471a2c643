import * as at from "../kernel/layout.ts";
import type { NumberArray } from "../keys/types.ts";
import type { Context, Leaves } from "./plan.ts";
import { blockEntries } from "../tree/settings.ts";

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
/** Without expected inserts, growth is priced as the paper's read-heavy mix has it. */
const USUAL_INSERT_SHARE = 0.05;
/** Growth that no workload foretells may never come. */
const GROWTH_CHANCE = 0.5;
/** A split writes several leaves, mostly to memory that is used for the first time. */
const EXPANDS_PER_SPLIT = 5;
/** A leaf rebalances about this often as its last free slots go. */
const REBALANCES_PER_EXPAND = 2;

/** Prices and writes CF array leaves, and runs where equal keys outgrow one. */
export class CfLeaves implements Leaves {
  readonly blockEntries: number;
  readonly #growth: number;
  /** The share of operations that one insert to come stands for. */
  readonly #insertWeight: number;
  /** The entries now in the kernel's window. */
  #from = 0;
  #to = 0;

  constructor(readonly context: Context, readonly entries: Entries) {
    this.blockEntries = blockEntries(context.settings.blockBytes);
    const { training, settings } = context;
    this.#growth = training.insertWeight === 0 ? settings.growth : 0;
    this.#insertWeight = this.#growth > 0
      ? USUAL_INSERT_SHARE / (this.#growth * training.total)
      : training.insertWeight;
  }

  fit(from: number, to: number): boolean {
    return to - from <= this.context.settings.leafCapacity ||
      this.context.training.allEqual(from, to);
  }

  cost(from: number, to: number): number {
    return this.costWith(from, to, this.blocksFor(from, to));
  }

  /** The cost of a leaf that has this many blocks. */
  costWith(from: number, to: number, blocks: number): number {
    const { training, model } = this.context;
    const stored = training.stored(from, to);
    return training.share(from, to) * model.cfLeafNs(to - from) +
      this.#upkeepNs(stored, this.#later(from, to), blocks);
  }

  /** Blocks for the stored entries alone, or for the expected ones too, whichever costs less. */
  blocksFor(from: number, to: number): number {
    const { training, settings } = this.context;
    const stored = training.stored(from, to);
    const later = this.#later(from, to);
    const now = this.#blocksOf(stored);
    const roomy = this.#blocksOf(Math.min(later, Math.max(to - from, settings.leafCapacity)));
    return roomy > now && this.#upkeepNs(stored, later, roomy) < this.#upkeepNs(stored, later, now)
      ? roomy
      : now;
  }

  estimate(from: number, to: number): number {
    return this.cost(from, to);
  }

  estimateMany(from: number, to: number): number {
    const { training, model, settings } = this.context;
    const leaves = Math.ceil((to - from) / settings.leafCapacity);
    // Binary-search parents fill all their leaves but one, whose last block is half empty.
    const parents = Math.ceil((leaves - 1) / (at.MAX_BINARY_SEARCH_CHILDREN - 1));
    const stored = training.stored(from, to);
    const full = settings.leafCapacity;
    const blocks = this.#blocksOf(full);
    const fullLeavesNs = stored / full *
      this.#upkeepNs(full, Math.floor(full * (1 + this.#growth)), blocks);
    const bytes = (leaves + parents - 1) * at.NODE_BYTES + parents / 2 * settings.blockBytes;
    const leafNs = model.cfLeafNs(Math.ceil((to - from) / leaves));
    return training.share(from, to) * leafNs + fullLeavesNs + model.spaceNs(bytes);
  }

  floor(from: number, to: number, leafKeys = to - from): number {
    const { training, model, settings } = this.context;
    const bytes = this.#blocksOf(training.stored(from, to)) * settings.blockBytes;
    return training.share(from, to) * model.cfLeafNs(leafKeys) + model.spaceNs(bytes);
  }

  write(node: number, from: number, to: number): void {
    const { training, settings, fitter: { partition } } = this.context;
    const isRun = to - from > settings.leafCapacity;
    const first = training.storedBefore(from);
    const end = training.storedBefore(to);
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
  show(from: number, to: number, ahead = this.context.training.keys.length): number {
    const { training } = this.context;
    const first = training.storedBefore(from);
    return this.#showEntries(first, training.storedBefore(to), training.storedBefore(ahead));
  }

  /** The entries that a leaf over the range is expected to reach. */
  #later(from: number, to: number): number {
    const stored = this.context.training.stored(from, to);
    return this.#growth > 0 ? Math.floor(stored * (1 + this.#growth)) : to - from;
  }

  /** The paper's write costs of a leaf that grows from `stored` to `later`, and its blocks' space. */
  #upkeepNs(stored: number, later: number, blocks: number): number {
    const { model, settings: { blockBytes, leafCapacity } } = this.context;
    if (this.#insertWeight === 0) return model.spaceNs(blocks * blockBytes);
    const needed = this.#blocksOf(later);
    const room = Math.min(blocks, needed) - this.#blocksOf(stored);
    const movesNs = (later - stored) * model.cpuNs.moveEntry * this.blockEntries / 2;
    // An expand reads every entry and writes it to blocks that are not in the cache.
    const rewriteNs = stored * 2 * model.cpuNs.moveEntry + 2 * model.dataAccessNs;
    const expandNs = (1 + REBALANCES_PER_EXPAND) * rewriteNs;
    // Growth falls on the leaves at random, so each allows for one standard deviation more.
    const most = this.#growth > 0 ? later + Math.floor(Math.sqrt(later - stored)) : later;
    const splits = stored <= leafCapacity && most > leafCapacity ? 1 : 0;
    const expands = Math.max(needed - blocks, 0) + splits * EXPANDS_PER_SPLIT;
    const pricedBlocks = blocks - room * (1 - ROOM_PRICE);
    const deeperNs = splits > 0 ? this.#deeperNs(stored, most) : 0;
    return this.#insertWeight * (movesNs + expands * expandNs) + deeperNs +
      model.spaceNs(pricedBlocks * blockBytes);
  }

  /** From a growing leaf's split on, every operation on its keys goes a level deeper. */
  #deeperNs(stored: number, later: number): number {
    const { training, model, settings: { leafCapacity } } = this.context;
    const share = stored / training.total * (later - leafCapacity) / (later - stored);
    return GROWTH_CHANCE * share * model.visitNs("binarySearch", stored);
  }

  #blocksOf(entries: number): number {
    return Math.ceil(entries / this.blockEntries);
  }

  #showEntries(from: number, to: number, ahead: number): number {
    if (from >= this.#from && to <= this.#to) return from - this.#from;
    const { partition } = this.context.fitter;
    const { keys, values, positions } = this.entries;
    const end = Math.min(from + at.WINDOW_ENTRIES, ahead);
    partition.scratch.load(at.KEY_WINDOW, keys, from, end, true);
    if (values) {
      partition.scratch.load(at.VALUE_WINDOW, values, from, end, false);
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
