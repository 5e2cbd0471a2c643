// One JavaScript peer, in a process of its own. See contest.ts for what it is told and answers.

import { createInterface } from "node:readline";
import process from "node:process";
import { CarmiMap, ExternalIndex, type IndexStats, type NumberArray } from "../../mod.ts";
import type { Entrant } from "./contest.ts";
import { runRound } from "../peers/loops.ts";
import { externalPeer, mapPeer } from "../peers/carmi.ts";
import * as javascript from "../peers/javascript.ts";
import type { Peer } from "../peers/peer.ts";
import { timed } from "../common/processes.ts";
import { readScript } from "../workloads/script_file.ts";
import type { Round } from "../workloads/trials.ts";

function build(
  entrant: Entrant,
  keys: NumberArray,
  rounds: Round[],
): [Peer, { stats(): IndexStats }?] {
  const { peer, options, learnsFrom } = entrant;
  const workload = learnsFrom === undefined ? undefined : { reads: rounds[learnsFrom].keys };
  if (peer === "external") {
    const index = ExternalIndex.from(keys, options);
    return [externalPeer(index), index];
  }
  if (peer !== "carmi") return [javascript[peer as "sortedBtree"](keys)];
  const map = CarmiMap.from(keys, { ...options, workload });
  return [mapPeer(map), map];
}

const [path, keyType, description] = Deno.args;
const { keys, rounds } = readScript(path, keyType as "f64");
const { result: [peer, index], ns: buildNs } = timed(() =>
  build(JSON.parse(description), keys, rounds)
);
const stats = index?.stats();
(globalThis as { gc?: () => void }).gc?.();
console.log(JSON.stringify({ buildNs, stats }));

for await (const line of createInterface({ input: process.stdin })) {
  const [warmUp, round] = line.split(" ").map((number) => rounds[Number(number)]);
  runRound(peer, warmUp);
  const { result: sum, ns } = timed(() => runRound(peer, round));
  console.log(JSON.stringify({ ns, sum }));
}
