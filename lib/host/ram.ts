// How much memory a job may hold, beyond the runtime's own.

import { OutOfMemoryError } from "../errors.ts";
import { quietly } from "./file_system.ts";
import { hostProcess } from "./host.ts";

/** Any machine has this much to spare, so small jobs never ask what it has. */
const SURE_BYTES = 32 * 2 ** 20;
/** V8 gives this limit to the heap on any machine of 15 GiB or more. */
const HIGHEST_HEAP_BYTES = 2 ** 32;
/** Garbage may grow to this share of a job's memory. */
const DROPPED_SHARE = 1 / 20;
/** Less is not worth a collection, unless it is a large share: frequent ones take a sixth of a build. */
const WORTHWHILE = { bytes: 2 ** 26, share: 1 / 4, leastBytes: 2 ** 22 };
/** Larger than any freed memory that the allocator would rather clear and hand out again. */
const PROMPTING_BYTES = 2 ** 30;
export const LEAST_RAM_BYTES = 2 ** 16;

let usualBytes: number | undefined;

function mayAskSystem(): boolean {
  return !("Deno" in globalThis) ||
    Deno.permissions.querySync({ name: "sys", kind: "systemMemoryInfo" }).state === "granted";
}

/** Without leave to ask, it goes by the heap's limit, which the runtime derives from the same. */
function halfOfMachine(): number {
  const process = hostProcess();
  if (!process) return Infinity;
  if (mayAskSystem()) {
    const machine = process.getBuiltinModule("node:os").totalmem();
    return Math.min(machine, process.constrainedMemory() || Infinity) / 2;
  }
  const heap = process.getBuiltinModule("node:v8").getHeapStatistics().heap_size_limit;
  return heap < HIGHEST_HEAP_BYTES ? heap : 2 * HIGHEST_HEAP_BYTES;
}

/** Some data with room for the job that works on it, whose garbage is most of that. */
export function withWork(bytes: number): number {
  return bytes + Math.min(bytes * 2 / 3, 100 * 2 ** 20);
}

/** As --ram takes it, rounded up to so many digits. */
function sizeWord(bytes: number, digits: number): string {
  const power = Math.min(Math.max(Math.floor(Math.log10(bytes) / 3), 1), 3);
  const step = 10 ** Math.max(Math.floor(Math.log10(bytes)) + 1 - digits, 0);
  return `${Math.ceil(bytes / step) * step / 1000 ** power}${"kMG"[power - 1]}B`;
}

export class Ram {
  #dropped = 0;

  /** Without `given` it is half of what the machine or its container has, and refuses nothing. */
  constructor(readonly given?: number) {}

  get bytes(): number {
    return this.given ?? (usualBytes ??= halfOfMachine());
  }

  fits(bytes: number): boolean {
    return (this.given === undefined && bytes <= SURE_BYTES) || bytes <= this.bytes;
  }

  /** The smaller of a size and a share of it. */
  atMost(bytes: number, share: number): number {
    return this.fits(bytes / share) ? bytes : Math.floor(share * this.bytes);
  }

  /**
   * Tells of memory that the job has let go of. V8 would leave a few hundred MB of it lying. But it
   * collects soon after a large buffer is made, and one that is never touched costs nothing.
   */
  noteDropped(bytes: number): void {
    this.#dropped += bytes;
    if (this.fits(this.#dropped / DROPPED_SHARE) || this.#dropped < WORTHWHILE.leastBytes) return;
    if (this.#dropped < this.atMost(WORTHWHILE.bytes, WORTHWHILE.share)) return;
    this.#dropped = 0;
    quietly(() => new ArrayBuffer(PROMPTING_BYTES));
  }

  /** For work that cannot do with less. `instead` is what else the user could do. */
  require(bytes: number, action: string, instead?: string): void {
    if (this.given === undefined || bytes <= this.given) return;
    const needed = sizeWord(bytes, 2);
    throw new OutOfMemoryError(
      `cannot ${action} within ${sizeWord(this.given, 3)}: that needs about ${needed}.\n` +
        `Use --ram ${needed} or more${instead ? `, or ${instead}` : ""}.`,
    );
  }
}
