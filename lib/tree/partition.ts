import { Section } from "../arrays/section.ts";
import { messageOf, OutOfMemoryError } from "../errors.ts";
import {
  type ArrayOf,
  copyInto,
  MAX_ENTRIES,
  type NumberArray,
  type NumberType,
  type Scalar,
  typeOfArray,
  TYPES,
} from "../keys/types.ts";
import { startKernel } from "./kernel.ts";
import type { Kernel } from "./kernel_exports.ts";
import { newMemory } from "./memories.ts";
import * as at from "../kernel/layout.ts";

// V8 folds a file's own constants. It reads and checks an imported one each time.
const { F64, U32 } = at;
const KEY_SLOT = at.KEY_ARGUMENT / at.SLOT_BYTES;

const PAGE_BYTES = 65536;
/** One page short of 4 GiB, so that the end of memory is an address too. */
export const MAX_PARTITION_BYTES = 65535 * PAGE_BYTES;
const GROWTH = 1.25;
const STILL_SHARE = 0.75;
const SHORT_VIEW_ENTRIES = 128;

/** The limit `partitionBytes` is reached, though the system may have memory left. */
export class PartitionFullError extends OutOfMemoryError {}

/** What fixes the layout of a partition's memory. */
export interface Shape {
  blockBytes: number;
  partitionBytes: number;
}

type Views = { [T in NumberType]: ArrayOf<T> };

function viewsOf(buffer: ArrayBufferLike): Views {
  return {
    u32: new Uint32Array(buffer),
    u64: new BigUint64Array(buffer),
    i64: new BigInt64Array(buffer),
    f64: new Float64Array(buffer),
  };
}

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
  /** Set while a renewal fills it. Only the children of its root that are built may be used. */
  isUnfinished = false;
  /** Set once a large share of its entries has come to lie below one child of its root. */
  isLopsided = false;
  /** If it was built with room for keys that come in order: the stretch in which that runs out. */
  horizon?: [low: Scalar, high: Scalar];
  /** Set while its memory is filled from a file on demand. */
  #file?: { sections: Section<Uint8Array>[]; fail(): never };
  #shortViews: NumberArray[] = [];
  readonly #memory: WebAssembly.Memory;
  readonly #maxBytes: number;

  constructor(shape: Shape) {
    this.blockBytes = shape.blockBytes;
    this.#maxBytes = shape.partitionBytes;
    this.#memory = newMemory(at.INITIAL_PAGES);
    const need = (address: number, bytes: number) => this.need(address, bytes);
    this.kernel = startKernel(shape.blockBytes, this.#memory, need);
    this.views = viewsOf(this.#memory.buffer);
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

  /** Writes a slot, which is an address over 8. `type` is the kernel's code. */
  setNumberAt(slot: number, type: number, value: Scalar): void {
    const { views } = this;
    if (type === F64) {
      views.f64[slot] = value as number;
    } else if (type === U32) {
      views.u32[2 * slot] = value as number;
      views.u32[2 * slot + 1] = 0;
    } else {
      views.i64[slot] = value as bigint;
    }
  }

  /** Reads a slot. */
  numberAt(slot: number, type: NumberType): Scalar {
    const { views } = this;
    if (type === "f64") return views.f64[slot];
    if (type === "u32") return views.u32[2 * slot];
    return type === "u64" ? views.u64[slot] : views.i64[slot];
  }

  setKey(type: number, key: Scalar): void {
    this.setNumberAt(KEY_SLOT, type, key);
  }

  setBounds(type: number, low: Scalar, high: Scalar): void {
    this.setKey(type, low);
    this.setNumberAt(at.LAST_KEY_ARGUMENT / at.SLOT_BYTES, type, high);
  }

  /** Entries with keys from `low` to `high`, where low ≤ high, but no more than `limit`. */
  countRange(type: number, low: Scalar, high: Scalar, limit = Infinity): number {
    this.setBounds(type, low, high);
    return this.kernel.countRange(type, Math.min(limit, MAX_ENTRIES));
  }

  /** Where in an external array to search for a key: four positions, from `views.u32[RESULT / 4]` on. */
  locate(type: number, key: Scalar): void {
    this.setKey(type, key);
    this.kernel.locate(type);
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

  /** Copies `source[from, to)` to a window, as slots. Keys become ordinals with `encode`. */
  load(window: number, source: NumberArray, from: number, to: number, encode: boolean): void {
    const type = typeOfArray(source);
    const { bytes, code } = TYPES[type];
    copyInto(this.views[type], source.subarray(from, to), window / bytes);
    if (encode) this.kernel.encode(window, to - from, code);
    else this.kernel.widen(window, to - from, code);
  }

  /** The first `count` slots of a window as a typed array, valid until the next call. */
  unload(window: number, count: number, type: NumberType): NumberArray {
    if (type === "u32") this.kernel.narrow(window, count, at.U32);
    // A window only ever holds one type. Making a view costs more than copying a short one.
    const place = window === at.KEY_WINDOW ? 2 * count : 2 * count + 1;
    if (count < SHORT_VIEW_ENTRIES && this.#shortViews[place]) return this.#shortViews[place];
    const view = new TYPES[type].Array(this.bytes.buffer, window, count);
    if (count < SHORT_VIEW_ENTRIES) this.#shortViews[place] = view;
    return view;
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

  /** Takes sections that are bound to its memory. The kernel then asks for each part before it reads it. */
  readFrom(sections: Section<Uint8Array>[], fail: () => never): void {
    this.#file = { sections, fail };
    this.setWord(at.PAGED, 1);
  }

  need(address: number, bytes: number): void {
    if (!this.#file) return;
    const start = address >>> 0;
    const section =
      this.#file.sections.find(({ array }) =>
        start >= array.byteOffset && start + bytes <= array.byteOffset + array.length
      ) ?? this.#file.fail();
    section.need(start - section.array.byteOffset, start - section.array.byteOffset + bytes);
  }

  /** Reads the rest of its file, if it has one. */
  readRest(): void {
    for (const section of this.#file?.sections ?? []) section.load();
    this.#file = undefined;
    this.setWord(at.PAGED, 0);
  }

  #resize(nodeRoom: number, blockRoom: number): void {
    const nodeBase = this.word(at.BLOCK_BASE) + blockRoom * this.blockBytes;
    const occupancyBase = nodeBase + nodeRoom * at.NODE_BYTES;
    const countBase = occupancyBase + occupancyBytes(nodeRoom);
    const oldEnd = this.bytes.length;
    this.growTo(countBase + nodeRoom * at.COUNT_BYTES);

    // Both arrays only ever move up, so the upper one goes first.
    const [, , [oldNodes, nodeBytes], [oldOccupancy, bitBytes]] = this.sections();
    this.bytes.copyWithin(occupancyBase, oldOccupancy, oldOccupancy + bitBytes);
    // New pages are zero already, and cost nothing while they are left alone.
    this.bytes.fill(0, occupancyBase + bitBytes, Math.min(countBase, oldEnd));
    if (nodeBase !== oldNodes) this.bytes.copyWithin(nodeBase, oldNodes, oldNodes + nodeBytes);
    this.setWord(at.NODE_BASE, nodeBase);
    this.setWord(at.OCCUPANCY_BASE, occupancyBase);
    this.setWord(at.COUNT_BASE, countBase);
    this.setWord(at.COUNTED, 0);
    this.setWord(at.NODE_CAPACITY, nodeRoom);
    this.setWord(at.BLOCK_CAPACITY, blockRoom);
  }

  #refreshViews(): void {
    const { buffer } = this.#memory;
    this.#shortViews = new Array(2 * SHORT_VIEW_ENTRIES);
    this.bytes = new Uint8Array(buffer);
    Object.assign(this.views, viewsOf(buffer));
  }
}
