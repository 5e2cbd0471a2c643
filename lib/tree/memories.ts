// Makes WebAssembly memories, and fails with an error where the engine would abort.
//
// A memory takes two of the 65,530 mappings that Linux gives a process, and V8 aborts when it gets
// no mapping for its own heap. When address space runs out instead, it collects garbage, tries again
// and then throws. So once many memories exist, each further one holds enough unused address space
// for that to run out first. A count alone would not do: no finaliser runs while a loop makes and
// drops maps, so only the engine knows how many are alive.

import { checkSharing } from "../arrays/shared.ts";
import { OutOfMemoryError } from "../errors.ts";

const UNBALLASTED_MEMORIES = 12_000;
/** With this the 128 TiB of a process hold 20,000 memories. Node 20 allows no piece over 4 GiB. */
const BALLAST_PIECES = [3 * 2 ** 30, 3 * 2 ** 30];

let uncollected = 0;
const finalisers = new FinalizationRegistry(() => uncollected--);
const ballasts = new WeakMap<WebAssembly.Memory, ArrayBuffer[]>();

/** Engines that never give so much address space have other limits, which come sooner. */
let hasGivenBallast = false;

function addBallast(memory: WebAssembly.Memory): void {
  try {
    const pieces = BALLAST_PIECES.map((bytes) => new ArrayBuffer(0, { maxByteLength: bytes }));
    ballasts.set(memory, pieces);
    hasGivenBallast = true;
  } catch (error) {
    if (hasGivenBallast) throw error;
  }
}

/** Throws an OutOfMemoryError if the process can hold no more. */
export function newMemory(
  pages: number,
  more?: { shared: true; maximum: number },
): WebAssembly.Memory {
  try {
    const memory = new WebAssembly.Memory({ initial: pages, ...more });
    if (uncollected >= UNBALLASTED_MEMORIES) addBallast(memory);
    uncollected++;
    finalisers.register(memory, undefined);
    return memory;
  } catch (cause) {
    throw new OutOfMemoryError(
      "out of memory: cannot create another tree. A process holds about 20,000 at once on Deno " +
        "and 12,000 on Node. Each partition is one, and a small map has none.",
      { cause },
    );
  }
}

export function newSharedMemory(pages: number, maximum: number = pages): WebAssembly.Memory {
  checkSharing();
  return newMemory(pages, { shared: true, maximum });
}
