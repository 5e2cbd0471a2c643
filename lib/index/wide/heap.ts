// Objects of any size in one buffer. They are known by handles, so they can grow and be packed.
//
// A buffer that is full or sparse is left for a new one, but no call waits for that. An object moves
// when it is next asked for, and each call takes a few others along.
//
//   bytes       0  4  unused, so that no object has the address 0
//               …     for each object: its room (u32), then its bytes, up to a multiple of 4
//               …  4  spare, since keys are read four bytes at a time
//   addresses   a u32 for each handle, 0 if it is free. Handle 0 is never used

import { OutOfMemoryError } from "../../errors.ts";
import { MAX_BUFFER_BYTES, newKeyBytes } from "../../keys/bytes/key_list.ts";
import { copyBytes, viewOf } from "../../keys/bytes/slice.ts";
import { WORD_BYTES } from "../../keys/probe.ts";
import { bytesOf, newArray } from "../../keys/types.ts";
import { FIRST_OBJECT, PagedHeap, ROOM_BYTES, type SavedHeap } from "./paged_heap.ts";

export const NONE = 0;

const EMPTY_BYTES = FIRST_OBJECT + WORD_BYTES;
/** Room costs nothing until it is written, and fresh memory is slow, so a heap is best left seldom. */
const HEAP_GROWTH = 2;
const SPARE_SHARE = 0.25;
/** A buffer that is this many times its live bytes is replaced, unless it is small anyway. */
const SPARSE_RATIO = 4;
const SMALL_BYTES = 4096;
/** The bytes that are taken along for each look at an object, and for each byte that is placed. */
const MOVED_PER_LOOK = 64;
const MOVED_PER_BYTE = 8;
/** Up to this, a loop is quicker than making a view to copy. */
const SHORT_BYTES = 64;

/** The buffer that objects are leaving. */
interface Old {
  bytes: Uint8Array;
  view: DataView;
  /** 0 once an object has left. All below the handle `next` have. */
  addresses: Uint32Array;
  next: number;
  /** The bytes that calls have paid to have moved. */
  credit: number;
}

/** What an object of this many bytes takes. */
export function footprint(bytes: number): number {
  return ROOM_BYTES + Math.ceil(bytes / WORD_BYTES) * WORD_BYTES;
}

/**
 * The room for an object that is likely to grow. It is one of four sizes to each doubling where it
 * can be, so that the next object to grow can take what this one leaves.
 */
export function withSpare(bytes: number, maxSpare = Infinity): number {
  const most = bytes + Math.min(Math.ceil(bytes * SPARE_SHARE), maxSpare);
  const usual = most - most % 2 ** Math.max(Math.floor(Math.log2(most)) - 2, 0);
  return usual >= bytes ? usual : most;
}

export class Heap {
  /**
   * Both are replaced when the heap grows or shrinks, and all addresses then change. In a file, each
   * object has a view of its own. So take an address first, and then the view.
   */
  view: DataView;
  bytes: Uint8Array;
  /** Set while the heap is in a file. */
  #paged?: PagedHeap;
  #old?: Old;
  /** The footprint of the objects that are still in the old buffer. */
  #waitingBytes = 0;
  /** Whether `#addresses` alone says where each object lies. */
  #isPlain: boolean;
  #addresses: Uint32Array;
  /** One more than the greatest handle so far. */
  #handles: number;
  #end: number;
  #garbageBytes = 0;
  /** The addresses of the garbage, by its footprint. */
  readonly #gaps = new Map<number, number[]>();
  #freeHandles?: number[];

  /** Over the file that has what `sections` gave, or empty. */
  constructor(saved?: SavedHeap) {
    const [bytes, addresses] = [saved?.bytes.length ?? EMPTY_BYTES, saved?.addresses.length];
    if (bytes % WORD_BYTES !== 0 || bytes < EMPTY_BYTES || addresses === 0) {
      throw new RangeError("a section of its keys has an impossible length");
    }
    this.bytes = newKeyBytes(EMPTY_BYTES);
    this.view = viewOf(this.bytes);
    this.#addresses = newArray("u32", 1);
    this.#end = bytes - WORD_BYTES;
    this.#handles = addresses ?? 1;
    this.#isPlain = saved === undefined;
    this.#paged = saved && new PagedHeap(saved);
    saved?.bytes.whenLoaded(() => saved.addresses.whenLoaded(() => this.#take(saved)));
  }

  get liveBytes(): number {
    return this.#liveEnd + this.#handles * WORD_BYTES;
  }

  /** How many objects it has had at once, at most. */
  get handles(): number {
    return this.#handles - 1;
  }

  get isEmpty(): boolean {
    return this.#liveEnd === EMPTY_BYTES;
  }

  get memoryBytes(): number {
    return this.bytes.length + this.#addresses.byteLength + (this.#old?.bytes.length ?? 0);
  }

  /** How many objects there are. It takes a scan. */
  countObjects(): number {
    this.#moveSome(Infinity);
    return (this.#paged?.addresses() ?? this.#addresses).reduce(
      (count, address) => count + Math.sign(address),
      0,
    );
  }

  /** Where an object lies. All of it can then be read. */
  addressOf(handle: number): number {
    return this.#isPlain ? this.#addresses[handle] : this.addressOfPart(handle, 0, Infinity);
  }

  /** Where an object lies. Its bytes [from, to) can then be read. */
  addressOfPart(handle: number, from: number, to: number): number {
    if (this.#old) {
      this.#move(this.#old, handle);
      this.#moveSome(MOVED_PER_LOOK);
    }
    if (!this.#paged) return this.#addresses[handle];
    const address = this.#paged.fetch(handle, from, to);
    this.view = this.#paged.view;
    return address;
  }

  /** A field of an object. */
  wordAt(handle: number, offset: number): number {
    const address = this.addressOf(handle);
    return this.view.getUint32(address + offset, true);
  }

  halfWordAt(handle: number, offset: number): number {
    const address = this.addressOf(handle);
    return this.view.getUint16(address + offset, true);
  }

  roomAt(address: number): number {
    return this.view.getUint32(address - ROOM_BYTES, true);
  }

  /** Makes sure that objects with this footprint in all can be placed with no move and no error. */
  reserve(bytes: number): void {
    if (this.#end + this.#waitingBytes + bytes + WORD_BYTES <= this.bytes.length) return;
    const needed = this.#liveEnd + bytes;
    this.#leave(Math.max(Math.min(Math.ceil(needed * HEAP_GROWTH), MAX_BUFFER_BYTES), needed));
  }

  /** A new object of zeros. */
  allocate(bytes: number): number {
    const freeHandles = this.#freeHandles ??= this.#findFreeHandles();
    const handle = freeHandles.at(-1) ?? this.#handles;
    this.place(handle, bytes);
    freeHandles.pop();
    return handle;
  }

  /** Gives a handle a new object of zeros, in the place of any old one. Returns its address. */
  place(handle: number, bytes: number): number {
    const size = footprint(bytes);
    this.reserve(size);
    if (handle >= this.#addresses.length) {
      const addresses = newArray("u32", Math.ceil(handle * HEAP_GROWTH) + 1);
      addresses.set(this.#addresses);
      this.#addresses = addresses;
    }
    this.#handles = Math.max(this.#handles, handle + 1);
    const gap = this.#gaps.get(size)?.pop();
    this.#abandon(handle);
    this.#addresses[handle] = gap ?? this.#end + ROOM_BYTES;
    if (gap === undefined) {
      this.view.setUint32(this.#end, size - ROOM_BYTES, true);
      this.#end += size;
    } else {
      this.bytes.fill(0, gap, gap + size - ROOM_BYTES);
      this.#garbageBytes -= size;
    }
    this.#moveSome(MOVED_PER_BYTE * size);
    return this.#addresses[handle];
  }

  /** Gives an object room for this many bytes, and some more if it has to move. Returns its address. */
  grow(handle: number, bytes: number, maxSpare?: number): number {
    const current = this.addressOf(handle);
    const room = this.roomAt(current);
    if (bytes <= room) return current;
    const wanted = withSpare(bytes, maxSpare);
    this.reserve(footprint(wanted));
    const old = this.addressOf(handle);
    const address = this.place(handle, wanted);
    this.bytes.copyWithin(address, old, old + room);
    return address;
  }

  /** Frees an object and its handle. No other object moves. */
  free(handle: number): void {
    this.#abandon(handle);
    this.#freeHandles?.push(handle);
  }

  /** Gives memory back, if most of it is unused and a smaller buffer can be had. */
  shrink(): void {
    const live = this.#liveEnd;
    if (this.#old || this.bytes.length <= SPARSE_RATIO * live + SMALL_BYTES) return;
    try {
      this.#leave(Math.ceil(live * HEAP_GROWTH));
    } catch (error) {
      if (!(error instanceof OutOfMemoryError)) throw error;
    }
  }

  /** Leaves room for objects with this footprint in all, and gives back all other memory. */
  trim(bytes = 0): void {
    this.#leave(this.#liveEnd + bytes);
    this.#moveSome(Infinity);
  }

  /** The bytes and the addresses, without what was freed. They are good until the next change. */
  sections(): Uint8Array[] {
    if (this.#garbageBytes > 0) this.#leave(this.bytes.length);
    this.#moveSome(Infinity);
    const addresses = this.#addresses.subarray(0, this.#handles);
    return [this.bytes.subarray(0, this.#end + WORD_BYTES), bytesOf(addresses)];
  }

  /** The least length of a buffer for the objects. */
  get #liveEnd(): number {
    return this.#end + this.#waitingBytes - this.#garbageBytes + WORD_BYTES;
  }

  #take({ bytes, addresses }: SavedHeap): void {
    this.bytes = bytes.array;
    this.view = viewOf(bytes.array);
    this.#addresses = addresses.array;
    this.#paged = undefined;
    this.#isPlain = true;
  }

  #findFreeHandles(): number[] {
    const handles: number[] = [];
    for (let handle = NONE + 1; handle < this.#handles; handle++) {
      if (this.#addresses[handle] === 0 && !this.#old?.addresses[handle]) handles.push(handle);
    }
    return handles;
  }

  #abandon(handle: number): void {
    if (this.#old) this.#takeFrom(this.#old, handle);
    const address = this.#addresses[handle];
    if (address === 0) return;
    const size = ROOM_BYTES + this.roomAt(address);
    this.#garbageBytes += size;
    this.#addresses[handle] = 0;
    if (!this.#gaps.has(size)) this.#gaps.set(size, []);
    this.#gaps.get(size)!.push(address);
  }

  /** Begins on a new buffer of this length. Changes nothing if it throws. */
  #leave(length: number): void {
    const bytes = newKeyBytes(length);
    const addresses = newArray("u32", this.#addresses.length);
    this.#moveSome(Infinity);
    this.#waitingBytes = this.#end - this.#garbageBytes - FIRST_OBJECT;
    this.#old = {
      bytes: this.bytes,
      view: this.view,
      addresses: this.#addresses,
      next: NONE + 1,
      credit: 0,
    };
    this.#isPlain = false;
    this.bytes = bytes;
    this.view = viewOf(bytes);
    this.#addresses = addresses;
    this.#end = FIRST_OBJECT;
    this.#garbageBytes = 0;
    this.#gaps.clear();
  }

  /** Strikes an object from the old buffer. Returns its footprint, or 0 if it is not there. */
  #takeFrom(old: Old, handle: number): number {
    const address = old.addresses[handle];
    if (!address) return 0;
    const size = ROOM_BYTES + old.view.getUint32(address - ROOM_BYTES, true);
    old.addresses[handle] = 0;
    this.#waitingBytes -= size;
    return size;
  }

  #move(old: Old, handle: number): number {
    const start = old.addresses[handle] - ROOM_BYTES;
    const size = this.#takeFrom(old, handle);
    if (size === 0) return 0;
    if (size > SHORT_BYTES) this.bytes.set(old.bytes.subarray(start, start + size), this.#end);
    else copyBytes(old.view, start, this.view, this.#end, size);
    this.#addresses[handle] = this.#end + ROOM_BYTES;
    this.#end += size;
    return size;
  }

  #moveSome(bytes: number): void {
    const old = this.#old;
    if (!old) return;
    old.credit += bytes;
    while (old.credit > 0 && this.#waitingBytes > 0 && old.next < old.addresses.length) {
      old.credit -= Math.max(this.#move(old, old.next++), 1);
    }
    if (this.#waitingBytes > 0 && old.next < old.addresses.length) return;
    this.#waitingBytes = 0;
    this.#old = undefined;
    this.#isPlain = true;
  }
}
