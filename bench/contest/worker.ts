// One JavaScript peer, in a process of its own, on Deno or Node. See contest.ts for what it is told
// and answers.

import process from "node:process";
import { createInterface } from "node:readline";
import type { NumberType } from "../../mod.ts";
import { timed } from "../common/processes.ts";
import { PEERS } from "../peers/mod.ts";
import type { Loop } from "../peers/peer.ts";
import type { Work } from "../workloads/rounds.ts";
import { readScript } from "../workloads/script_file.ts";
import type { Part } from "./entrant.ts";
import { collectGarbage, runRound } from "./run_round.ts";

/** How long a loop repeats its warm-up before its first round, so that V8 has optimised it. */
const SETTLING_MS = 150;

function settle(loop: Loop, warmUp: Work): void {
  const end = performance.now() + SETTLING_MS;
  while (warmUp.queries.length > 0 && performance.now() < end) runRound(loop, warmUp);
}

const [path, keyType, description] = process.argv.slice(2);
const { keys, rounds } = readScript(path, keyType as NumberType);
const { peer: name, options, learnsFrom }: Part = JSON.parse(description);
const lesson = learnsFrom === undefined ? {} : { workload: { reads: rounds[learnsFrom].queries } };
const { result: peer, ns: buildNs } = timed(() => PEERS[name](keys, { ...options, ...lesson }));
const stats = peer.stats?.();
collectGarbage();
console.log(JSON.stringify({ buildNs, stats }));

const settled = new Set<Loop>();
for await (const line of createInterface({ input: process.stdin })) {
  const [loopName, ...numbers] = line.split(" ");
  const loop = peer.loops[loopName];
  const [warmUp, round] = numbers.map((number) => rounds[Number(number)]);
  if (!settled.has(loop)) settle(loop, warmUp);
  settled.add(loop);
  runRound(loop, warmUp);
  console.log(JSON.stringify(runRound(loop, round)));
}
