// The pages of a file that lookups have read. Once it may not grow, a hand goes round them, and takes
// the first that has had no use since its last turns.

import { PAGE_BYTES } from "../arrays/section.ts";
import { newBytes } from "../keys/types.ts";

/** With the objects that keep it. */
const HELD_BYTES = PAGE_BYTES + 256;
const LEAST_PAGES = 8;
/** Each is an object, which every garbage collection passes over. The system's own cache does the rest. */
const MOST_PAGES = 2 ** 20;
const MOST_PAGES_AT_ONCE = 256;
/** A page that is often used outlasts this many turns. */
const MOST_CREDIT = 3;
const NOWHERE = -1;

interface Page {
  bytes: Uint8Array;
  offset: number;
  credit: number;
}

export class PageCache {
  /** Whether it may come to hold this many bytes. */
  mayHold: (bytes: number) => boolean = () => true;
  readonly #pages: Page[] = [];
  readonly #byOffset = new Map<number, Page>();
  #unused = 0;
  #hand = 0;

  /** A page by where it begins in the file. It is good until the next `add`. */
  get(offset: number): Uint8Array | undefined {
    const page = this.#byOffset.get(offset);
    if (page && page.credit < MOST_CREDIT) page.credit++;
    return page?.bytes;
  }

  /** Keeps what `read` fills a page with, unless that throws. */
  add(offset: number, read: (into: Uint8Array) => void): Uint8Array {
    const page = this.#vacate();
    read(page.bytes);
    page.offset = offset;
    this.#byOffset.set(offset, page);
    return page.bytes;
  }

  clear(): void {
    this.#pages.length = this.#unused = this.#hand = 0;
    this.#byOffset.clear();
  }

  #vacate(): Page {
    const pages = this.#pages;
    if (this.#unused === 0) this.#grow();
    if (this.#unused > 0) return pages[pages.length - this.#unused--];
    for (;;) {
      const page = pages[this.#hand = (this.#hand + 1) % pages.length];
      if (page.credit-- > 0) continue;
      this.#byOffset.delete(page.offset);
      page.offset = NOWHERE;
      page.credit = 0;
      return page;
    }
  }

  #grow(): void {
    const { length } = this.#pages;
    const more = Math.max(Math.min(length >> 3, MOST_PAGES_AT_ONCE), LEAST_PAGES);
    if (length > 0 && (length >= MOST_PAGES || !this.mayHold((length + more) * HELD_BYTES))) return;
    const memory = newBytes(more * PAGE_BYTES);
    for (let start = 0; start < memory.length; start += PAGE_BYTES) {
      const bytes = memory.subarray(start, start + PAGE_BYTES);
      this.#pages.push({ bytes, offset: NOWHERE, credit: 0 });
    }
    this.#unused = more;
  }
}
