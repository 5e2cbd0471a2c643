import { LINE_BYTES, NODE_BYTES, SLOT_BYTES } from "../kernel/layout.ts";
import { LINE, SLOPES, WIDTHS } from "../kernel/root/models.ts";
import type { CostTable, CpuStep } from "./table.ts";

const MIB = 2 ** 20;
/** About what one lookup brings into the cache: a leaf and a block. */
const BYTES_PER_LOOKUP = 5 * LINE_BYTES;
/** Visits come at random, so the waits between them are exponential. These are equally likely. */
const WAIT_QUANTILES = [0.13, 0.47, 0.98, 2.42];
/** Keys that need many segments of equal width crowd into about this share of them. */
const BUSY_WIDTH_SHARE = 1 / 4;
/** For tables with no times of blocks: their lines are read at once, but the slowest comes later. */
const BLOCK_READS = 1.15;
/** A plain loop has about this many other lookups under way. */
const LOST_LOOKUPS = 2;

/** The paper's 0.03 ns per MiB suits 2^26 entries. This is the same trade at any size. */
export function defaultLambda(entries: number): number {
  return 0.03 * 2 ** 26 / Math.max(entries, 1);
}

/** The paper's H: the bits of partitioning that a child with this share of the keys adds. */
export function entropyTerm(share: number): number {
  return share > 0 ? -share * Math.log2(share) : 0;
}

export interface RootShape {
  /** A code of lib/kernel/root/models.ts. */
  model: number;
  segments: number;
}

/** The prices of time and space, all in ns of an average query, for an index of a given size. */
export class CostModel {
  readonly cpuNs: CostTable["cpuNs"];
  /** A read from anywhere among the entries. */
  readonly dataAccessNs: number;
  /** Reading and searching one block. */
  readonly blockNs: number;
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
    this.dataAccessNs = this.#revisitNs(bytes, bytes);
    this.blockNs = table.latency.every(({ blockNs }) => blockNs !== undefined)
      ? this.latencyNs(bytes, "blockNs")
      : BLOCK_READS * this.dataAccessNs + this.cpuNs.blockSearch;
    const slowdownNs = this.#revisitNs(2 * bytes, 2 * bytes) - this.dataAccessNs;
    this.#nsPerByte = lambda / MIB + slowdownNs / Math.max(bytes, 1);
  }

  /** The latency curve, interpolated by the logarithm of the size. It never falls. */
  latencyNs(workingSetBytes: number, of: "ns" | "blockNs" = "ns"): number {
    const points = this.table.latency;
    let ns = points[0][of]!;
    for (let i = 1; i < points.length && workingSetBytes > points[i - 1].bytes; i++) {
      const from = points[i - 1].bytes;
      const to = points[i].bytes;
      const part = workingSetBytes >= to
        ? 1
        : Math.log(workingSetBytes / from) / Math.log(to / from);
      ns += part * Math.max(points[i][of]! - ns, 0);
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
    const ns = this.#revisitNs(
      Math.min(lookupsBetweenVisits * BYTES_PER_LOOKUP, this.bytes),
      this.bytes,
    );
    this.#accessNsBySize.set(entriesBelow, ns);
    return ns;
  }

  spaceNs(bytes: number): number {
    return this.#nsPerByte * bytes;
  }

  /** A root over this many entries. */
  rootNs({ model, segments }: RootShape, entriesBelow: number): number {
    const tableNs = (bytes: number) => this.accessNs(entriesBelow / Math.ceil(bytes / LINE_BYTES));
    if (model === LINE) return this.cpuNs.rootLr + this.accessNs(entriesBelow);
    const edgesNs = tableNs(segments * 4 * BUSY_WIDTH_SHARE);
    if (model === WIDTHS) return this.cpuNs.rootEven + edgesNs;
    const knotsNs = this.cpuNs.rootPlr + edgesNs + tableNs(segments * SLOT_BYTES);
    if (model === SLOPES) return knotsNs + tableNs(segments * 2 * SLOT_BYTES);
    return knotsNs + tableNs(segments * LINE_BYTES) + this.cpuNs.cfLeaf;
  }

  /** The lines that a search of a root's knots reads after its first. Each doubling adds one. */
  knotsNs({ model, segments }: RootShape, entriesBelow: number, doublings: number): number {
    if (model < SLOPES) return 0;
    const lineNs = this.accessNs(entriesBelow / Math.ceil(segments * SLOT_BYTES / LINE_BYTES));
    return (1 + doublings) * lineNs + doublings * this.cpuNs.branch;
  }

  /** An inner node. Whether one comes, and of which type, costs about one mispredicted branch. */
  visitNs(type: CpuStep, entriesBelow: number): number {
    return this.accessNs(entriesBelow) + this.cpuNs[type] + this.cpuNs.branch;
  }

  /**
   * What construction charges for a wrong guess. A lookup that waits for the last pays one more
   * block. A plain loop also loses the lookups that it had begun meanwhile, since the branch that
   * finds the guess wrong had to wait for memory.
   */
  get wrongGuessNs(): number {
    return this.blockNs + LOST_LOOKUPS * this.dataAccessNs;
  }

  /**
   * What construction charges a tree that predicts no blocks. Its lookups have about twice the
   * instructions, so a plain loop overlaps half as many of their reads.
   */
  get descentNs(): number {
    return this.blockNs / 2;
  }

  /** Reading and searching a CF leaf, without its block. A predicted block saves this. */
  leafVisitNs(entries: number): number {
    return this.accessNs(entries) + this.cpuNs.cfLeaf;
  }

  /** A CF leaf and the block that it leads to. */
  cfLeafNs(entries: number): number {
    return this.leafVisitNs(entries) + this.blockNs;
  }

  /** An external leaf and the search around its guess, which goes on for the share that strays. */
  externalLeafNs(entries: number, strays: number): number {
    const farNs = this.wrongGuessNs + Math.log2(entries + 1) * this.cpuNs.externalStep;
    return this.accessNs(entries) + this.cpuNs.externalLeaf + this.blockNs + strays * farNs;
  }

  /** The paper's cost ratio: what a node costs a query for each bit of partitioning that it buys. */
  costRatio(visitNs: number, children: number, entropyBits: number, queryShare: number): number {
    return (visitNs + this.spaceNs(children * NODE_BYTES) / queryShare) / entropyBits;
  }

  /** A line that is read again after this much traffic on average, drawn at random from `bytes`. */
  #revisitNs(trafficBytes: number, bytes: number): number {
    let ns = 0;
    for (const wait of WAIT_QUANTILES) {
      const distinctBytes = -bytes * Math.expm1(-wait * trafficBytes / Math.max(bytes, 1));
      ns += this.latencyNs(distinctBytes) / WAIT_QUANTILES.length;
    }
    return ns;
  }
}
