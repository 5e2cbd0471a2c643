import { CANDIDATE, PLAN_WINDOW, SLOT_BYTES, WINDOW_ENTRIES, WORK } from "../kernel/layout.ts";
import { lowerBound, type NumberArray, typeOfArray, TYPES, wordsOf } from "../keys/types.ts";
import { type InnerType, NODE_CODES } from "../tree/node_types.ts";
import type { Partition } from "../tree/partition.ts";

/** A key that fills this many samples in a row is a long run. */
const RUN_SAMPLES = 64;

/** What the kernel's calls take, where routing one key is a step. */
const FIT_STEPS = 16;
const STEPS_PER_CHILD = 4;
const KEYS_PER_STEP = 64;

/**
 * Shows the kernel the keys that construction is planning over, a window at a time, so that they
 * are never copied whole. A `router` is the address CANDIDATE or ROOT.
 */
export class Fitter {
  /** The work so far. Unlike time, it is the same on every machine. */
  steps = 0;
  readonly #words: Uint32Array;
  readonly #wordsPerKey: number;
  readonly #typeCode: number;
  /** The window holds these keys, or evenly spaced ones among them if they are too many. */
  #from = 0;
  #to = 0;

  constructor(readonly partition: Partition, readonly keys: NumberArray) {
    this.#words = wordsOf(keys);
    this.#wordsPerKey = keys.BYTES_PER_ELEMENT / 4;
    this.#typeCode = TYPES[typeOfArray(keys)].code;
  }

  /** The address of at most a window of keys. */
  show(from: number, to: number): number {
    if (from < this.#from || to > this.#to || this.#to - this.#from > WINDOW_ENTRIES) {
      // Reading ahead pays when moving along the keys, and not when probing them.
      const isNext = from <= this.#to && from >= this.#from;
      this.#from = from;
      this.#to = isNext ? Math.min(from + WINDOW_ENTRIES, this.keys.length) : to;
      this.partition.scratch.load(PLAN_WINDOW, this.keys, from, this.#to, true);
    }
    return PLAN_WINDOW + (from - this.#from) * SLOT_BYTES;
  }

  /** The address and number of a range's keys, or of evenly spaced ones if they outgrow a window. */
  sample(from: number, to: number): { keys: number; samples: number } {
    const keys = to - from > WINDOW_ENTRIES ? this.#showSample(from, to) : this.show(from, to);
    return { keys, samples: Math.min(to - from, WINDOW_ENTRIES) };
  }

  /** Fits the candidate node to a range. Returns its children, which may be fewer than asked for. */
  fit(type: InnerType, children: number, from: number, to: number): number {
    this.steps += FIT_STEPS;
    const { keys, samples } = this.sample(from, to);
    return this.partition.kernel.fit(CANDIDATE, NODE_CODES[type], keys, samples, children);
  }

  route(router: number, index: number): number {
    this.steps++;
    const low = index * this.#wordsPerKey;
    const high = this.#wordsPerKey === 2 ? this.#words[low + 1] : 0;
    return this.partition.kernel.routeWords(router, this.#words[low] | 0, high | 0, this.#typeCode);
  }

  setSlopeStart(segment: number, index: number): void {
    const low = index * this.#wordsPerKey;
    const high = this.#wordsPerKey === 2 ? this.#words[low + 1] : 0;
    this.partition.kernel.setSlopeStartWords(
      segment,
      this.#words[low] | 0,
      high | 0,
      this.#typeCode,
    );
  }

  /** For each child that gets any of the range's keys, two numbers: the child, and their end. */
  split(router: number, from: number, to: number): number[] {
    const pairs: number[] = [];
    for (let start = from; start < to; start += WINDOW_ENTRIES) {
      const end = Math.min(start + WINDOW_ENTRIES, to);
      const found = this.partition.kernel.divide(router, this.show(start, end), end - start);
      this.steps += found * STEPS_PER_CHILD + Math.floor((end - start) / KEYS_PER_STEP);
      const work = this.partition.views.u32;
      for (let i = WORK / 4; i < WORK / 4 + 2 * found; i += 2) {
        if (start > from && pairs[pairs.length - 2] === work[i]) pairs.length -= 2;
        pairs.push(work[i], start + work[i + 1]);
      }
    }
    return pairs;
  }

  /** The first index in [from, to] that goes to `child` or beyond, searching out from `near`. */
  startOfChild(router: number, child: number, near: number, from: number, to: number): number {
    for (let step = 32, at = near; from < to; step *= 2) {
      if (at < from || at >= to) at = (from + to) >>> 1;
      if (this.route(router, at) < child) {
        from = at + 1;
        at += step;
      } else {
        to = at;
        at -= step;
      }
    }
    return from;
  }

  /**
   * Shows evenly spaced keys of a long range, its first and its last among them. The key just before
   * a long run is shown too: a cut at an earlier one would leave the run with company, level after
   * level.
   */
  #showSample(from: number, to: number): number {
    if (from === this.#from && to === this.#to) return PLAN_WINDOW;
    const window = this.partition.views.u32;
    const width = this.#wordsPerKey;
    const { keys } = this;
    const placeOf = (i: number) => from + Math.floor(i * (to - from - 1) / (WINDOW_ENTRIES - 1));
    for (let i = 0; i < WINDOW_ENTRIES; i++) {
      const place = placeOf(i);
      const beginsRun = i > 0 && i + RUN_SAMPLES <= WINDOW_ENTRIES &&
        keys[place] === keys[placeOf(i + RUN_SAMPLES - 1)] && keys[place] !== keys[placeOf(i - 1)];
      const source = (beginsRun ? lowerBound(keys, keys[place], from, place) - 1 : place) * width;
      const target = PLAN_WINDOW / 4 + i * width;
      window[target] = this.#words[source];
      window[target + width - 1] = this.#words[source + width - 1];
    }
    this.partition.kernel.encode(PLAN_WINDOW, WINDOW_ENTRIES, this.#typeCode);
    this.#from = from;
    this.#to = to;
    return PLAN_WINDOW;
  }
}
