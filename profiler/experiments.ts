// Times loops against each other, to price the steps in which they differ.

import { pause, summarise, type Summary, timeSteps } from "./samples.ts";

export type Loop = (steps: number) => unknown;

/** A step costs what its loop takes beyond `less`, over `per`. */
export interface Experiment {
  loop: Loop;
  less?: Loop;
  per?: number;
  /** A slow loop takes only this share of the usual steps. */
  share?: number;
}

export interface Effort {
  repeats: number;
  steps: number;
}

/** Takes turns among the steps, so that a disturbance spreads over all of them and spoils none. */
export async function measureSteps<Step extends string>(
  experiments: Record<Step, Experiment>,
  effort: Effort,
  onProgress: (done: number) => void,
): Promise<Record<Step, Summary>> {
  const all = Object.entries<Experiment>(experiments).map(([step, experiment]) => ({
    step,
    ...experiment,
    own: [] as number[],
    net: [] as number[],
  }));
  // The rounds before 0 give the runtime time to compile the loops fully.
  for (let round = -3; round < effort.repeats; round++) {
    for (const { loop, less, per = 1, share = 1, own, net } of all) {
      const ns = timeSteps(effort.steps * share, loop);
      const lessNs = less ? timeSteps(effort.steps * share, less) : 0;
      if (round < 0) continue;
      own.push(ns);
      net.push(Math.max(ns - lessNs, 0) / per);
    }
    onProgress(Math.max(round + 1, 0) / effort.repeats);
    await pause();
  }
  return Object.fromEntries(all.map(({ step, own, net }) => {
    return [step, { median: summarise(net).median, spread: summarise(own).spread }];
  })) as Record<Step, Summary>;
}
