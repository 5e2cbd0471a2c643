// The objects of a heap that is in a file. heap.ts has its bytes.

import type { Section } from "../../arrays/section.ts";
import { viewOf } from "../../keys/bytes/slice.ts";
import { WORD_BYTES } from "../../keys/probe.ts";

export const ROOM_BYTES = 4;
export const FIRST_OBJECT = 4;

export interface SavedHeap {
  bytes: Section<Uint8Array>;
  addresses: Section<Uint32Array>;
}

export class PagedHeap {
  /** Has a copy of what was last fetched. */
  view: DataView = viewOf(new Uint8Array());
  /** The handle of that, if it is a whole object. */
  #whole = -1;

  constructor(readonly saved: SavedHeap) {}

  addresses(): Uint32Array {
    const { addresses } = this.saved;
    return addresses.read(0, addresses.length);
  }

  /** Gives the object's address in `view`, where its bytes [from, to) can be read. */
  fetch(handle: number, from: number, to: number): number {
    const { bytes, addresses } = this.saved;
    if (handle === this.#whole && !bytes.isCounting) return ROOM_BYTES;
    const address = addresses.at(handle);
    const isWhole = to === Infinity;
    if (isWhole) {
      from = -ROOM_BYTES;
      to = viewOf(bytes.read(address - ROOM_BYTES, address)).getUint32(0, true) + WORD_BYTES;
    }
    this.view = viewOf(bytes.read(address + from, address + to));
    this.#whole = isWhole ? handle : -1;
    return -from;
  }
}
