// The threads of one job: how many it has, and when they start.

import { describe } from "../errors.ts";
import type { Ram } from "./ram.ts";
import { cores, Thread } from "./threads.ts";

export interface ThreadOptions {
  /** How many threads do the work, or "auto" for the machine's cores if the input is large. 1 by default. */
  threads?: number | "auto";
}

export const MAX_THREADS = 256;
/** One thread reads and writes for all, and cannot keep more than this busy. */
const MOST_AUTO_THREADS = 8;
/** Less input is done by the time that another thread has started and compiled its code. */
const LARGE_BYTES = 16 * 2 ** 20;
/** What each other thread holds, and the share of a job's memory that they may have together. */
const THREAD_BYTES = 200 * 2 ** 20;
const THREADS_SHARE = 1 / 4;
/** So many calls keep a thread busy while this one does some work of its own. */
const MOST_WAITING_CALLS = 6;

export class Crew {
  /** How many threads the job may come to have, this one included. */
  readonly size: number;
  readonly #leastBytes: number;
  #threads?: Thread[];

  /** The others run the module `worker`. `bytes` is the size of the input, if that is known. */
  constructor(
    readonly worker: URL,
    { threads = 1, ram }: ThreadOptions & { ram: Ram },
    bytes?: number,
  ) {
    const isAuto = threads === "auto";
    if (!isAuto && !(Number.isInteger(threads) && threads >= 1 && threads <= MAX_THREADS)) {
      throw new RangeError(
        `threads must be a whole number from 1 to ${MAX_THREADS}, not ${describe(threads)}`,
      );
    }
    this.#leastBytes = isAuto && bytes === undefined ? LARGE_BYTES : 0;
    const isAlone = typeof SharedArrayBuffer !== "function" || (isAuto && bytes! < LARGE_BYTES);
    if (isAlone) this.size = 1;
    else this.size = isAuto ? Math.min(cores(), MOST_AUTO_THREADS) : threads;
    if (isAuto || ram.given !== undefined) {
      const room = ram.atMost((this.size - 1) * THREAD_BYTES, THREADS_SHARE);
      this.size = 1 + Math.floor(room / THREAD_BYTES);
    }
  }

  /** The other threads, once so much of the input has come. They start when they are first given. */
  threadsAfter(bytes: number): Thread[] {
    if (bytes < this.#leastBytes && !this.#threads) return [];
    const threads = this.#threads ??= [];
    while (threads.length < this.size - 1) {
      threads.push(new Thread(this.worker));
    }
    return threads;
  }

  /** The thread with the least to do, unless all have enough. */
  get idlest(): Thread | undefined {
    const [thread] = this.#threads?.toSorted((a, b) => a.load - b.load) ?? [];
    return thread?.load < MOST_WAITING_CALLS ? thread : undefined;
  }

  /** Its owner must call this, however the job ends. */
  async stop(): Promise<void> {
    await Promise.all(this.#threads?.splice(0).map((thread) => thread.stop()) ?? []);
  }
}
