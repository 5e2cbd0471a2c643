// The pages of a file that lookups have read, each in a frame. Once it may not grow, most new pages only
// pass through the first few frames. So those that are asked for most come to hold the others: for each,
// a hand goes round, and takes the first frame that has had no use since its last turns.

import { PAGE_BYTES } from "../arrays/section.ts";
import { newBytes } from "../keys/types.ts";

const SLAB_FRAMES = 16;
/** A page that is often used outlasts this many turns. */
const MOST_CREDIT = 3;
/** One new page in so many is kept. A prime does not keep step with the pages of a lookup. */
const KEPT_ONE_IN = 13;

/** For each page of a container: 1 more than its frame, or 0. */
export type Frames = Int32Array;

export class PageCache {
  /** Whether it may come to hold this many bytes. */
  mayHold: (bytes: number) => boolean = () => true;
  readonly #slabs: Uint8Array[] = [];
  /** By frame: where it is listed. */
  readonly #owners: Frames[] = [];
  readonly #pages: number[] = [];
  #credits = new Uint8Array(SLAB_FRAMES);
  #hand = 0;
  #turnedAway = 0;

  /** The frame of a page, or -1. It is good until the next `add`. */
  find(frames: Frames, page: number): number {
    const frame = frames[page] - 1;
    if (frame >= 0 && this.#credits[frame] < MOST_CREDIT) this.#credits[frame]++;
    return frame;
  }

  /** Keeps what `read` fills a frame with, unless that throws. */
  add(frames: Frames, page: number, read: (into: Uint8Array) => void): number {
    const frame = this.#vacate();
    this.#owners[frame] = frames;
    this.#pages[frame] = page;
    read(this.slabOf(frame).subarray(this.startOf(frame), this.startOf(frame) + PAGE_BYTES));
    frames[page] = frame + 1;
    return frame;
  }

  slabOf(frame: number): Uint8Array {
    return this.#slabs[Math.floor(frame / SLAB_FRAMES)];
  }

  /** Where a frame lies in its slab. */
  startOf(frame: number): number {
    return frame % SLAB_FRAMES * PAGE_BYTES;
  }

  clear(): void {
    this.#owners.forEach((_, frame) => this.#unlist(frame));
    this.#slabs.length =
      this.#owners.length =
      this.#pages.length =
      this.#hand =
        0;
  }

  /** If its page could not be read, another frame may have that by now. */
  #unlist(frame: number): void {
    const [frames, page] = [this.#owners[frame], this.#pages[frame]];
    if (frames[page] === frame + 1) frames[page] = 0;
  }

  #vacate(): number {
    const used = this.#owners.length;
    if (used % SLAB_FRAMES !== 0) return used;
    if (used === 0 || this.mayHold((used + SLAB_FRAMES) * PAGE_BYTES)) {
      this.#slabs.push(newBytes(SLAB_FRAMES * PAGE_BYTES));
      if (used === this.#credits.length) {
        const credits = new Uint8Array(2 * used);
        credits.set(this.#credits);
        this.#credits = credits;
      }
      return used;
    }
    const isKept = ++this.#turnedAway % KEPT_ONE_IN === 0 && used > SLAB_FRAMES;
    const frame = isKept ? this.#leastUsed(used - SLAB_FRAMES) : this.#turnedAway % SLAB_FRAMES;
    this.#unlist(frame);
    return frame;
  }

  #leastUsed(keeping: number): number {
    for (;;) {
      const frame = SLAB_FRAMES + (this.#hand = (this.#hand + 1) % keeping);
      if (this.#credits[frame] === 0) return frame;
      this.#credits[frame]--;
    }
  }
}
