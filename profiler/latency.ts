// The latency curve: the time of a read, and of a block's search, whose address comes from the last.

import type { LatencyPoint } from "../lib/cost/table.ts";
import { OutOfMemoryError } from "../lib/errors.ts";
import { LINE_BYTES } from "../lib/kernel/layout.ts";
import { MAX_PARTITION_BYTES, Partition } from "../lib/tree/partition.ts";
import { pause, summarise, timeSteps } from "./samples.ts";

const SMALLEST_BYTES = 16 * 1024;
/** Past the kernel's own registers and windows. */
const CHAIN_START = 2 ** 18;
const BLOCK_BYTES = 256;
const WARM_UP_SEARCHES = 20_000;
const LINE_WORDS = LINE_BYTES / 4;

export interface LatencyEffort {
  largestBytes: number;
  /** Sweeps over all sizes. They lie seconds apart, so one slow spell cannot set a median. */
  passes: number;
  repeats: number;
  /** About how long one measurement takes. */
  sampleNs: number;
  maxWarmUpSteps: number;
}

/** Links new lines into the one cycle, each after a random older line, so no prefetcher can follow. */
function extendChain(words: Uint32Array, fromLine: number, toLine: number): void {
  for (let line = fromLine; line < toLine; line++) {
    const own = CHAIN_START / 4 + line * LINE_WORDS;
    const before = CHAIN_START / 4 + Math.floor(Math.random() * line) * LINE_WORDS;
    words[own] = words[before];
    words[before] = own * 4;
  }
}

/** The sizes to measure, as far as there is memory for them. */
function sizesWithin(partition: Partition, largestBytes: number): number[] {
  const sizes: number[] = [];
  try {
    for (let bytes = SMALLEST_BYTES; bytes <= largestBytes; bytes *= 2) {
      partition.growTo(CHAIN_START + bytes);
      sizes.push(bytes);
    }
  } catch (error) {
    if (!(error instanceof OutOfMemoryError) || sizes.length === 0) throw error;
  }
  return sizes;
}

export async function measureLatency(
  effort: LatencyEffort,
  onProgress: (done: number) => void,
): Promise<LatencyPoint[]> {
  const partition = new Partition({ blockBytes: BLOCK_BYTES, partitionBytes: MAX_PARTITION_BYTES });
  const sizes = sizesWithin(partition, effort.largestBytes);
  const samples = sizes.map((): number[] => []);
  const blockSamples = sizes.map((): number[] => []);
  let seed = 1;
  for (let pass = 0; pass < effort.passes; pass++) {
    let address = CHAIN_START;
    let lines = 0;
    const chase = (steps: number) => address = partition.kernel.chase(address, steps);
    for (const [i, bytes] of sizes.entries()) {
      extendChain(partition.views.u32, lines, lines = bytes / LINE_BYTES);
      const roughNs = timeSteps(Math.min(Math.max(2 * lines, 1e5), effort.maxWarmUpSteps), chase);
      const steps = Math.ceil(effort.sampleNs / Math.max(roughNs, 1));
      for (let repeat = 0; repeat < effort.repeats; repeat++) {
        samples[i].push(timeSteps(steps, chase));
      }
      const search = (steps: number) =>
        seed = partition.kernel.chaseBlocks(CHAIN_START, bytes / BLOCK_BYTES, seed, steps);
      const searches = Math.ceil(effort.sampleNs / timeSteps(WARM_UP_SEARCHES, search));
      for (let repeat = 0; repeat < effort.repeats; repeat++) {
        blockSamples[i].push(timeSteps(searches, search));
      }
      onProgress((pass + (i + 1) / sizes.length) / effort.passes);
      await pause();
    }
  }
  return samples.map(summarise).map(({ median, spread }, i) => ({
    bytes: sizes[i],
    ns: median,
    spread,
    blockNs: summarise(blockSamples[i]).median,
  }));
}
