import { LINE_BYTES, NODE_BYTES } from "../kernel/layout.ts";
import type { CostTable, CpuStep } from "./table.ts";

const MIB = 2 ** 20;
/** About what one lookup brings into the cache: a leaf and a block. */
const BYTES_PER_LOOKUP = 5 * LINE_BYTES;
/** Visits come at random, so the waits between them are exponential. These are equally likely. */
const WAIT_QUANTILES = [0.13, 0.47, 0.98, 2.42];
/** Keys that need many segments of equal width crowd into about this share of them. */
const BUSY_WIDTH_SHARE = 1 / 16;
/** The steps of a binary search that stay inside one cache line. */
const STEPS_IN_LINE = 3;

/** The paper's 0.03 ns per MiB suits 2^26 entries. This is the same trade at any size. */
export function defaultLambda(entries: number): number {
  return 0.03 * 2 ** 26 / Math.max(entries, 1);
}

/** The paper's H: the bits of partitioning that a child with this share of the keys adds. */
export function entropyTerm(share: number): number {
  return share > 0 ? -share * Math.log2(share) : 0;
}

export interface RootShape {
  segments: number;
  /** Whether the segments have equal widths, rather than equal numbers of keys. */
  isEven: boolean;
}

/** The prices of time and space, all in ns of an average query, for an index of a given size. */
export class CostModel {
  readonly cpuNs: CostTable["cpuNs"];
  /** A read from anywhere among the entries. */
  readonly dataAccessNs: number;
  /** λ, and what a byte more does to every read by pushing others out of the cache. */
  readonly #nsPerByte: number;
  readonly #accessNsBySize = new Map<number, number>();

  constructor(
    readonly table: CostTable,
    readonly lambda: number,
    readonly entries: number,
    readonly bytes: number,
  ) {
    this.cpuNs = table.cpuNs;
    this.dataAccessNs = this.latencyNs(bytes);
    const slowdownNs = this.latencyNs(2 * bytes) - this.dataAccessNs;
    this.#nsPerByte = lambda / MIB + slowdownNs / Math.max(bytes, 1);
  }

  /** The latency curve, interpolated by the logarithm of the size. It never falls. */
  latencyNs(workingSetBytes: number): number {
    const points = this.table.latency;
    let ns = points[0].ns;
    for (let i = 1; i < points.length && workingSetBytes > points[i - 1].bytes; i++) {
      const from = points[i - 1].bytes;
      const to = points[i].bytes;
      const part = workingSetBytes >= to
        ? 1
        : Math.log(workingSetBytes / from) / Math.log(to / from);
      ns += part * Math.max(points[i].ns - ns, 0);
    }
    return ns;
  }

  /**
   * Reading a node that has this many entries below it. Its working set is all that passes through
   * the cache between two visits to it.
   */
  accessNs(entriesBelow: number): number {
    const known = this.#accessNsBySize.get(entriesBelow);
    if (known !== undefined) return known;
    const lookupsBetweenVisits = this.entries / Math.max(entriesBelow, 1);
    let ns = 0;
    for (const wait of WAIT_QUANTILES) {
      const workingSet = Math.min(wait * lookupsBetweenVisits * BYTES_PER_LOOKUP, this.bytes);
      ns += this.latencyNs(workingSet) / WAIT_QUANTILES.length;
    }
    this.#accessNsBySize.set(entriesBelow, ns);
    return ns;
  }

  spaceNs(bytes: number): number {
    return this.#nsPerByte * bytes;
  }

  /** A root over this many entries. Equal widths take one read of a table, and equal counts two. */
  rootNs({ segments, isEven }: RootShape, entriesBelow: number): number {
    const headNs = this.accessNs(entriesBelow);
    if (segments === 1) return this.cpuNs.rootLr + headNs;
    const lines = Math.ceil(segments * 4 / LINE_BYTES * (isEven ? BUSY_WIDTH_SHARE : 1));
    const tableNs = this.accessNs(entriesBelow / lines);
    return isEven ? this.cpuNs.rootEven + tableNs : this.cpuNs.rootPlr + 2 * tableNs - headNs;
  }

  /** The root's steps: a quarter of a line for each segment, searched like a leaf. */
  stepsNs(segments: number, entriesBelow: number): number {
    return this.leafVisitNs(Math.min(4 / segments, 1) * entriesBelow);
  }

  /** An inner node. Whether one comes, and of which type, costs about one mispredicted branch. */
  visitNs(type: CpuStep, entriesBelow: number): number {
    return this.accessNs(entriesBelow) + this.cpuNs[type] + this.cpuNs.branch;
  }

  /** Reading and searching one block. */
  get blockNs(): number {
    return this.dataAccessNs + this.cpuNs.blockSearch;
  }

  /** Reading and searching a CF leaf, without its block. A predicted block saves this. */
  leafVisitNs(entries: number): number {
    return this.accessNs(entries) + this.cpuNs.cfLeaf;
  }

  /** A CF leaf and the block that it leads to. */
  cfLeafNs(entries: number): number {
    return this.leafVisitNs(entries) + this.blockNs;
  }

  /** An external leaf and a search of this many steps. Further lines nearby cost half a miss. */
  externalLeafNs(entries: number, steps: number): number {
    const misses = 1 + Math.max(steps - STEPS_IN_LINE, 0) / 2;
    const cpuNs = this.cpuNs.externalLeaf + steps * this.cpuNs.externalStep;
    return this.accessNs(entries) + cpuNs + misses * this.dataAccessNs;
  }

  /** The paper's cost ratio: what a node costs a query for each bit of partitioning that it buys. */
  costRatio(visitNs: number, children: number, entropyBits: number, queryShare: number): number {
    return (visitNs + this.spaceNs(children * NODE_BYTES) / queryShare) / entropyBits;
  }
}
