// Runs trials on several peers. Each has a process of its own, so that none shares a heap or a call
// site with another. They take turns round by round, so that a slow spell of the machine hits all.
//
// A process first prints {buildNs, stats}. For each line with the numbers of two rounds, it then
// runs the first to warm the caches, times the second, and prints {ns, sum}.

import { spawn } from "node:child_process";
import { once } from "node:events";
import { createInterface } from "node:readline";
import type { BuildOptions, IndexStats, NumberArray, NumberType } from "../../mod.ts";
import { typeOfArray } from "../../lib/keys/types.ts";
import { summarise, type Summary } from "../../profiler/samples.ts";
import { denoCommand, inTemporaryFolder, localPath, run } from "../common/processes.ts";
import { writeScript } from "../workloads/script_file.ts";
import type { Round, Trial } from "../workloads/trials.ts";

export interface Entrant {
  /** "carmi", "external", "native", or a function of peers/javascript.ts. */
  peer: string;
  options?: BuildOptions;
  /** The measures that it takes part in. By default all. */
  measures?: string[];
  /** Whether its build time is of no interest, so that it may build beside another. */
  buildsUntimed?: boolean;
  /** Which of the contest's lessons it is given as its workload. */
  learnsFrom?: number;
}

export interface Outcome {
  buildNs: number;
  /** As built. */
  stats?: IndexStats;
  /** The ns of an operation in each trial that it took part in. */
  ns: (Summary | undefined)[];
}

/** The heap must fit the largest peer. */
const WORKER_FLAGS = "--v8-flags=--expose-gc,--max-old-space-size=16384";
const C_TYPES = { u32: "uint32_t", u64: "uint64_t", i64: "int64_t", f64: "double" };

async function commandFor(
  entrant: Entrant,
  script: string,
  type: NumberType,
): Promise<string[] | undefined> {
  if (entrant.peer !== "native") {
    return denoCommand(
      [WORKER_FLAGS],
      "bench/contest/worker.ts",
      script,
      type,
      JSON.stringify(entrant),
    );
  }
  const flags = ["-O3", "-march=native", "-std=c++17", "-DNDEBUG", `-DKEY=${C_TYPES[type]}`];
  try {
    await run(["c++", ...flags, localPath("bench/peers/native_btree.cc"), "-o", `${script}.exe`]);
    return [`${script}.exe`, script];
  } catch {
    console.error("Leaving out the native B-tree: it needs a C++ compiler and libabsl-dev.");
    return undefined;
  }
}

function start([program, ...args]: string[]) {
  const child = spawn(program, args, { stdio: ["pipe", "pipe", "inherit"] });
  const lines = createInterface({ input: child.stdout })[Symbol.asyncIterator]();
  const closed = once(child, "close");
  return {
    async ask<T>(line?: string): Promise<T> {
      if (line) child.stdin.write(`${line}\n`);
      const { done, value } = await lines.next();
      if (done) throw new Error(`a peer stopped: ${args.at(-1)}`);
      return JSON.parse(value);
    },
    stop: () => (child.kill(), closed),
  };
}

interface Player {
  entrant: Entrant;
  process: ReturnType<typeof start>;
  outcome?: Outcome;
}

/** The outcome of each entrant that can run here. A wrong answer throws. */
export function contest(
  keys: NumberArray,
  trials: Trial[],
  entrants: Entrant[],
  lessons: Round[] = [],
): Promise<(Outcome | undefined)[]> {
  const script = [...lessons, ...trials.flatMap(({ warmUp, rounds }) => [warmUp, ...rounds])];
  const players: Player[] = [];

  const play = async (trial: Trial) => {
    const present = players.filter(({ entrant }) =>
      entrant.measures?.includes(trial.measure) ?? true
    );
    const samples = present.map((): number[] => []);
    for (const round of trial.rounds) {
      for (const [i, { entrant, process }] of present.entries()) {
        const line = `${script.indexOf(trial.warmUp)} ${script.indexOf(round)}`;
        const { ns, sum } = await process.ask<{ ns: number; sum: number }>(line);
        if (sum !== (round.expected ??= sum)) {
          throw new Error(
            `${entrant.peer} answered ${trial.measure} with ${sum}, not ${round.expected}`,
          );
        }
        samples[i].push(ns / round.operations.length);
      }
    }
    present.forEach(({ outcome }, i) =>
      outcome!.ns[trials.indexOf(trial)] = summarise(samples[i].slice(1))
    );
  };

  return inTemporaryFolder(async (folder) => {
    await writeScript(`${folder}/script`, keys, script);
    try {
      const enter = async (entrant: Entrant) => {
        const command = await commandFor(entrant, `${folder}/script`, typeOfArray(keys));
        if (!command) return;
        const player: Player = players[players.length] = { entrant, process: start(command) };
        player.outcome = { ...await player.process.ask<Outcome>(), ns: [] };
      };
      const untimed = entrants.filter((entrant) => entrant.buildsUntimed);
      const lane = async () => {
        while (untimed.length > 0) await enter(untimed.pop()!);
      };
      await Promise.all([lane(), lane()]);
      for (const entrant of entrants) if (!entrant.buildsUntimed) await enter(entrant);
      for (const trial of trials) await play(trial);
    } finally {
      await Promise.all(players.map(({ process }) => process.stop()));
    }
    return entrants.map((entrant) => players.find((player) => player.entrant === entrant)?.outcome);
  });
}
