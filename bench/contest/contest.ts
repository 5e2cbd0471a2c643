// Runs trials on several peers. Each has a process of its own, so that none shares a heap or a call
// site with another. Peers and trials take turns round by round, so that a slow spell of the
// machine hits both sides of a ratio.
//
// A process first prints {buildNs, stats}. For each line with the name of a loop and the numbers of
// two rounds, it then runs the first to warm the caches, times the second, and prints {ns, sum}.

import { spawn } from "node:child_process";
import { once } from "node:events";
import { createInterface } from "node:readline";
import type { IndexStats, NumberArray } from "../../mod.ts";
import { summarise, type Summary } from "../../profiler/samples.ts";
import { inTemporaryFolder } from "../common/processes.ts";
import type { Round, Work } from "../workloads/rounds.ts";
import { writeScript } from "../workloads/script_file.ts";
import { PHASES, type Trial } from "../workloads/trials.ts";
import { commandsFor } from "./commands.ts";
import type { Entrant } from "./entrant.ts";

/** Over the counted rounds. Only the mean shows a rebuild that falls in one of them. */
interface Timing extends Summary {
  mean: number;
}

export interface Outcome {
  buildNs: number;
  /** As built. */
  stats?: IndexStats;
  /** The ns of a step in each trial that it took part in. */
  ns: Map<Trial, Timing>;
}

class Player {
  readonly entrant: Entrant;
  readonly #script: Work[];
  readonly #child;
  readonly #lines;
  readonly #closed;
  readonly #samples = new Map<Trial, number[]>();
  #built?: Omit<Outcome, "ns">;

  constructor(entrant: Entrant, [program, ...args]: string[], script: Work[]) {
    this.entrant = entrant;
    this.#script = script;
    this.#child = spawn(program, args, { stdio: ["pipe", "pipe", "inherit"] });
    this.#lines = createInterface({ input: this.#child.stdout })[Symbol.asyncIterator]();
    this.#closed = once(this.#child, "close");
  }

  async #answer<T>(): Promise<T> {
    const { done, value } = await this.#lines.next();
    if (done) throw new Error(`the peer ${this.entrant.peer} stopped`);
    return JSON.parse(value);
  }

  async waitUntilBuilt(): Promise<void> {
    this.#built = await this.#answer();
  }

  async play(trial: Trial, round: Round): Promise<void> {
    const numbers = [trial.warmUp, round].map((work) => this.#script.indexOf(work));
    this.#child.stdin.write(`${trial.loop ?? trial.measure} ${numbers.join(" ")}\n`);
    const { ns, sum } = await this.#answer<{ ns: number; sum: number }>();
    round.expected ??= sum;
    if (sum === null || sum !== round.expected) {
      const { peer } = this.entrant;
      throw new Error(`${peer} answered ${trial.measure} with ${sum}, not ${round.expected}`);
    }
    this.#samples.set(trial, [...this.#samples.get(trial) ?? [], ns / round.steps]);
  }

  outcome(): Outcome {
    const ns = new Map<Trial, Timing>();
    for (const [trial, samples] of this.#samples) {
      const counted = samples.slice(trial.uncounted);
      const mean = counted.reduce((sum, sample) => sum + sample) / counted.length;
      ns.set(trial, { ...summarise(counted), mean });
    }
    return { ...this.#built!, ns };
  }

  async stop(): Promise<void> {
    this.#child.kill();
    await this.#closed;
  }
}

/** Timed builds have the machine to themselves. The others go two at a time. */
async function enterAll(
  entrants: Entrant[],
  enter: (entrant: Entrant) => Promise<void>,
): Promise<void> {
  const untimed = entrants.filter((entrant) => entrant.buildsUntimed);
  const lane = async () => {
    while (untimed.length > 0) await enter(untimed.pop()!);
  };
  await Promise.all([lane(), lane()]);
  for (const entrant of entrants) if (!entrant.buildsUntimed) await enter(entrant);
}

async function playInTurn(players: Player[], trials: Trial[]): Promise<void> {
  const rounds = Math.max(...trials.map(({ rounds }) => rounds.length));
  for (let i = 0; i < rounds; i++) {
    for (const trial of trials.filter(({ rounds }) => i < rounds.length)) {
      for (const player of players) {
        if (player.entrant.trials?.includes(trial) ?? true) {
          await player.play(trial, trial.rounds[i]);
        }
      }
    }
  }
}

/** The outcome of each entrant that can run here. A wrong answer throws. */
export function contest(
  keys: NumberArray,
  trials: Trial[],
  entrants: Entrant[],
  lessons: Work[] = [],
): Promise<Map<Entrant, Outcome>> {
  const rounds = trials.flatMap(({ warmUp, rounds }) => [warmUp, ...rounds]);
  const script = [...lessons, ...new Set(rounds)];
  return inTemporaryFolder(async (folder) => {
    const path = `${folder}/script`;
    await writeScript(path, keys, script);
    const commands = await commandsFor(entrants, path, keys);
    const players: Player[] = [];
    try {
      await enterAll([...commands.keys()], (entrant) => {
        const player = new Player(entrant, commands.get(entrant)!, script);
        players.push(player);
        return player.waitUntilBuilt();
      });
      for (const phase of PHASES) {
        await playInTurn(players, trials.filter((trial) => trial.phase === phase));
      }
    } finally {
      await Promise.all(players.map((player) => player.stop()));
    }
    return new Map(players.map((player) => [player.entrant, player.outcome()]));
  });
}
