// The latency curve: the time of a read whose address comes from the read before it.

import type { LatencyPoint } from "../lib/cost/table.ts";
import { OutOfMemoryError } from "../lib/errors.ts";
import { LINE_BYTES } from "../lib/kernel/layout.ts";
import { MAX_PARTITION_BYTES, Partition } from "../lib/partition/partition.ts";
import { pause, summarise, timeSteps } from "./samples.ts";

const SMALLEST_BYTES = 16 * 1024;
/** Past the kernel's own registers and windows. */
const CHAIN_START = 2 ** 18;
const LINE_WORDS = LINE_BYTES / 4;

export interface LatencyEffort {
  largestBytes: number;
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

export async function measureLatency(
  effort: LatencyEffort,
  onProgress: (done: number) => void,
): Promise<LatencyPoint[]> {
  const partition = new Partition({ blockBytes: 256, partitionBytes: MAX_PARTITION_BYTES });
  const points: LatencyPoint[] = [];
  let address = CHAIN_START, lines = 0;
  const chase = (steps: number) => address = partition.kernel.chase(address, steps);
  for (let bytes = SMALLEST_BYTES; bytes <= effort.largestBytes; bytes *= 2) {
    try {
      partition.growTo(CHAIN_START + bytes);
    } catch (error) {
      if (error instanceof OutOfMemoryError && points.length > 0) break; // The curve ends here.
      throw error;
    }
    extendChain(partition.views.u32, lines, lines = bytes / LINE_BYTES);
    const roughNs = timeSteps(Math.min(Math.max(2 * lines, 1e5), effort.maxWarmUpSteps), chase);
    const steps = Math.ceil(effort.sampleNs / Math.max(roughNs, 1));
    const samples = Array.from({ length: effort.repeats }, () => timeSteps(steps, chase));
    const { median, spread } = summarise(samples);
    points.push({ bytes, ns: median, spread });
    onProgress(points.length / (Math.log2(effort.largestBytes / SMALLEST_BYTES) + 1));
    await pause();
  }
  return points;
}
