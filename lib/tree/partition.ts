import type { SectionFile } from "../arrays/section.ts";
import { isShared } from "../arrays/shared.ts";
import { messageOf, OutOfMemoryError } from "../errors.ts";
import { MAX_ENTRIES, type Scalar } from "../keys/types.ts";
import { startKernel, startSharedKernel } from "./kernel.ts";
import type { Kernel } from "./kernel_exports.ts";
import { newMemory, newSharedMemory } from "./memories.ts";
import { PagedTree } from "./paged_tree.ts";
import { Scratch, type Views, viewsOf } from "./scratch.ts";
import * as at from "../kernel/layout.ts";

const PAGE_BYTES = 65536;
/** One page short of 4 GiB, so that the end of memory is an address too. */
export const MAX_PARTITION_PAGES = 65535;
export const MAX_PARTITION_BYTES = MAX_PARTITION_PAGES * PAGE_BYTES;
const GROWTH = 1.25;
const STILL_SHARE = 0.75;

/** The limit `partitionBytes` is reached, though the system may have memory left. */
export class PartitionFullError extends OutOfMemoryError {}

/** What fixes the layout of a partition's memory. */
export interface Shape {
  blockBytes: number;
  partitionBytes: number;
}

/** It has no tree, and lends its scratch to all the shared ones in this thread. */
let lender: Partition | undefined;

function occupancyBytes(nodes: number): number {
  return Math.ceil(nodes / 64) * 8;
}

/** One tree in a WebAssembly memory of its own, with a kernel bound to it. See kernel/layout.ts. */
export class Partition {
  readonly kernel: Kernel;
  readonly blockBytes: number;
  /** Views of the whole memory. They are replaced when it grows: keep this object, but none of them. */
  readonly views: Views;
  bytes!: Uint8Array;
  /** In its own memory, unless that is shared. */
  readonly scratch: Scratch;
  /** Whether other threads may read its memory. Its kernel can then only read too. */
  readonly isShared: boolean;
  /** Set while a renewal fills it. Only the children of its root that are built may be used. */
  isUnfinished = false;
  /** Set once a large share of its entries has come to lie below one child of its root. */
  isLopsided = false;
  /** If it was built with room for keys that come in order: the stretch in which that runs out. */
  horizon?: [low: Scalar, high: Scalar];
  /** Set while it is in a file. */
  #file?: PagedTree;
  readonly #memory: WebAssembly.Memory;
  readonly #maxBytes: number;

  constructor(shape: Shape, memory: WebAssembly.Memory = newMemory(at.INITIAL_PAGES)) {
    this.blockBytes = shape.blockBytes;
    this.#maxBytes = shape.partitionBytes;
    this.#memory = memory;
    this.views = viewsOf(memory.buffer);
    this.isShared = isShared(memory.buffer);
    const need = (address: number, bytes: number, frame: number) =>
      this.#file!.copy(address >>> 0, bytes >>> 0, frame >>> 0, this.bytes);
    if (this.isShared) {
      lender ??= new Partition(shape);
      const other = { kernel: lender.kernel, memory: lender.#memory };
      this.scratch = lender.scratch;
      this.kernel = startSharedKernel(shape.blockBytes, memory, need, other);
    } else {
      this.kernel = startKernel(shape.blockBytes, memory, need);
      this.scratch = new Scratch(this.kernel, this.views);
    }
    this.#refreshViews();
  }

  word(address: number): number {
    return this.views.u32[address >>> 2];
  }

  setWord(address: number, value: number): void {
    this.views.u32[address >>> 2] = value;
  }

  counter(address: number): number {
    return this.views.f64[address >>> 3];
  }

  setCounter(address: number, value: number): void {
    this.views.f64[address >>> 3] = value;
  }

  /** Entries with keys from `low` to `high`, where low ≤ high, but no more than `limit`. */
  countRange(type: number, low: Scalar, high: Scalar, limit = Infinity): number {
    this.scratch.setBounds(type, low, high);
    return this.kernel.countRange(type, Math.min(limit, MAX_ENTRIES));
  }

  /** Where in an external array to search for a key: its leaf's start, the likely start and end, its end. */
  locate(type: number, key: Scalar): Uint32Array {
    this.scratch.setKey(type, key);
    this.kernel.locate(type);
    return this.scratch.views.u32.slice(at.RESULT / 4, at.RESULT / 4 + 4);
  }

  get entries(): number {
    return this.word(at.ENTRIES);
  }

  get nodes(): number {
    return this.word(at.NODE_POOL + at.POOL_USED);
  }

  get blocks(): number {
    return this.word(at.BLOCK_POOL + at.POOL_USED);
  }

  /** No subtree was ever made for more entries than this. */
  get peakEntries(): number {
    return Math.max(this.word(at.PEAK_ENTRIES), this.word(at.BUILT_ENTRIES), this.entries);
  }

  /** The bytes of all nodes and blocks ever handed out, free ones included. */
  get treeBytes(): number {
    return this.nodes * at.NODE_BYTES + this.blocks * this.blockBytes;
  }

  /** The address and length of each saved part: head, blocks, nodes and occupancy. */
  sections(): [address: number, bytes: number][] {
    return [
      [at.HEAD, this.word(at.BLOCK_BASE) - at.HEAD],
      [this.word(at.BLOCK_BASE), this.blocks * this.blockBytes],
      [this.word(at.NODE_BASE), this.nodes * at.NODE_BYTES],
      [this.word(at.OCCUPANCY_BASE), occupancyBytes(this.nodes)],
    ];
  }

  /** Grows memory to hold at least this many bytes. */
  growTo(bytes: number): void {
    const pages = Math.ceil((bytes - this.bytes.length) / PAGE_BYTES);
    if (pages <= 0) return;
    const need = `out of memory: a partition needs ${bytes} bytes`;
    if (bytes > this.#maxBytes) {
      throw new PartitionFullError(`${need}; the limit is ${this.#maxBytes}`);
    }
    try {
      this.#memory.grow(pages);
    } catch (cause) {
      throw new OutOfMemoryError(`${need}; ${messageOf(cause)}`);
    }
    this.#refreshViews();
  }

  /** Places the arrays behind a head of the given size, with room for these nodes and blocks. */
  layOut(headBytes: number, nodes: number, blocks: number): void {
    this.setWord(at.BLOCK_BASE, at.HEAD + headBytes);
    this.#resize(nodes, blocks);
  }

  /** Makes room for this many more nodes and blocks. Changes nothing if it throws. */
  reserve(moreNodes: number, moreBlocks: number): void {
    const nodes = this.nodes + moreNodes;
    const blocks = this.blocks + moreBlocks;
    const nodeRoom = this.word(at.NODE_CAPACITY);
    const blockRoom = this.word(at.BLOCK_CAPACITY);
    if (nodes <= nodeRoom && blocks <= blockRoom) return;
    // Home blocks have room of their own, so they count for little.
    const still = STILL_SHARE * this.word(at.HOME_BLOCKS);
    const grown = (wanted: number, room: number, growth: number, still = 0) =>
      wanted <= room ? room : Math.ceil(still + (wanted - still) * growth);
    // Close to the limit, ask for less and less spare room.
    for (let growth = GROWTH;; growth = growth > 1.001 ? (1 + growth) / 2 : 1) {
      try {
        return this.#resize(
          grown(nodes, nodeRoom, growth),
          grown(blocks, blockRoom, growth, still),
        );
      } catch (error) {
        if (growth === 1) throw error;
      }
    }
  }

  get isLoaded(): boolean {
    return this.#file === undefined;
  }

  /**
   * Takes its sections in a file, with room for only the first. The kernel then asks for each part
   * before it reads it. Returns false if the head does not describe those sections.
   */
  readFrom(files: SectionFile[]): boolean {
    const [headBytes, blockBytes, nodeBytes] = files.map(({ byteLength }) => byteLength);
    if (headBytes < at.ROOT_TABLES - at.HEAD || headBytes % at.LINE_BYTES !== 0) return false;
    this.growTo(at.HEAD + headBytes);
    this.setWord(at.BLOCK_BASE, at.HEAD + headBytes);
    this.#place(Math.ceil(nodeBytes / at.NODE_BYTES), Math.ceil(blockBytes / this.blockBytes));
    this.#file = new PagedTree(files, this.sections().map(([start]) => start));
    this.#file.copy(at.HEAD, at.ROOT_TABLES - at.HEAD, at.HEAD, this.bytes);
    this.setWord(at.PAGED, 1);
    return this.sections().every(([, bytes], i) => bytes === files[i].byteLength);
  }

  /** For one that is in a file: gives a function that brings this tree back after `readFrom` another. */
  remember(): () => void {
    const file = this.#file!;
    const registers = this.bytes.slice(0, at.KEY_WINDOW);
    const head = this.bytes.slice(at.HEAD, at.ROOT_TABLES);
    return () => {
      if (this.#file === file) return;
      this.#file = file;
      file.forgetHead();
      this.bytes.set(registers);
      this.bytes.set(head, at.HEAD);
    };
  }

  /** Reads the rest of its file, if it has one. */
  readRest(): void {
    if (!this.#file) return;
    this.growTo(this.#basesFor(this.nodes, this.blocks).end);
    this.#file.readAll(this.bytes);
    this.#file = undefined;
    this.setWord(at.PAGED, 0);
  }

  /** Its memory if that is shared, or else a shared copy with no room to grow. It must be loaded. */
  share(): WebAssembly.Memory {
    if (this.isShared) {
      this.kernel.startCounting();
      return this.#memory;
    }
    const { blockBytes, nodes, blocks } = this;
    const headEnd = this.word(at.BLOCK_BASE);
    const nodeBytes = nodes * (at.NODE_BYTES + at.COUNT_BYTES) + occupancyBytes(nodes);
    const pages = Math.ceil((headEnd + blocks * blockBytes + nodeBytes) / PAGE_BYTES);
    const memory = newSharedMemory(Math.max(pages, at.INITIAL_PAGES));
    const copy = new Partition({ blockBytes, partitionBytes: this.#maxBytes }, memory);
    copy.layOut(headEnd - at.HEAD, nodes, blocks);
    this.sections().forEach(([start, bytes], i) =>
      copy.bytes.set(this.bytes.subarray(start, start + bytes), copy.sections()[i][0])
    );
    for (const reading of [at.VALUE_BITS, at.VALUE_BIAS]) {
      copy.setCounter(reading, this.counter(reading));
    }
    return copy.share();
  }

  #basesFor(nodeRoom: number, blockRoom: number) {
    const nodeBase = this.word(at.BLOCK_BASE) + blockRoom * this.blockBytes;
    const occupancyBase = nodeBase + nodeRoom * at.NODE_BYTES;
    const countBase = occupancyBase + occupancyBytes(nodeRoom);
    return { nodeBase, occupancyBase, countBase, end: countBase + nodeRoom * at.COUNT_BYTES };
  }

  #resize(nodeRoom: number, blockRoom: number): void {
    const { nodeBase, occupancyBase, countBase, end } = this.#basesFor(nodeRoom, blockRoom);
    const oldEnd = this.bytes.length;
    this.growTo(end);

    // Both arrays only ever move up, so the upper one goes first.
    const [, , [oldNodes, nodeBytes], [oldOccupancy, bitBytes]] = this.sections();
    this.bytes.copyWithin(occupancyBase, oldOccupancy, oldOccupancy + bitBytes);
    // New pages are zero already, and cost nothing while they are left alone.
    this.bytes.fill(0, occupancyBase + bitBytes, Math.min(countBase, oldEnd));
    if (nodeBase !== oldNodes) this.bytes.copyWithin(nodeBase, oldNodes, oldNodes + nodeBytes);
    this.#place(nodeRoom, blockRoom);
  }

  #place(nodeRoom: number, blockRoom: number): void {
    const { nodeBase, occupancyBase, countBase } = this.#basesFor(nodeRoom, blockRoom);
    this.setWord(at.NODE_BASE, nodeBase);
    this.setWord(at.OCCUPANCY_BASE, occupancyBase);
    this.setWord(at.COUNT_BASE, countBase);
    this.setWord(at.COUNTED, 0);
    this.setWord(at.NODE_CAPACITY, nodeRoom);
    this.setWord(at.BLOCK_CAPACITY, blockRoom);
  }

  #refreshViews(): void {
    const { buffer } = this.#memory;
    this.scratch.forgetViews();
    this.bytes = new Uint8Array(buffer);
    Object.assign(this.views, viewsOf(buffer));
  }
}
