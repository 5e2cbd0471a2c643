// A program: times `find` and mmdb-lib in turn, each from an address as a string to its country.
// Its arguments are the index and the MMDB file. It prints JSON.

import { readFileSync } from "node:fs";
import { openIndex } from "../../files.ts";
import { seededRandom } from "../../lib/datasets/distributions.ts";
import { summarise } from "../../profiler/samples.ts";
import { importPeer } from "../common/peer_modules.ts";
import { timed } from "../common/processes.ts";
import { randomAddress } from "../workloads/addresses.ts";

const QUERIES = 200_000;
const ROUNDS = 7;
const WARM_UP_ROUNDS = 5;

const { Reader } = await importPeer("mmdb-lib@3.0.3");
const reader = new Reader(readFileSync(Deno.args[1]), { cache: new Map() });
const index = await openIndex(Deno.args[0]);
await index.load();

function ours(addresses: string[], countries: (string | undefined)[]): void {
  for (let i = 0; i < addresses.length; i++) countries[i] = index.find(addresses[i])?.row?.[2];
}

function theirs(addresses: string[], countries: (string | undefined)[]): void {
  for (let i = 0; i < addresses.length; i++) countries[i] = reader.get(addresses[i])?.country_code;
}

// All are made first, so that neither loop pays for collecting what that leaves. Each round has new
// ones, read from JSON as a server's might be: a string that was added together is slow to read once.
const random = seededRandom(5);
const rounds: string[][] = JSON.parse(JSON.stringify(
  Array.from(
    { length: WARM_UP_ROUNDS + ROUNDS },
    () => Array.from({ length: QUERIES }, () => randomAddress(random)),
  ),
));
const countries = [ours, theirs].map(() => new Array<string | undefined>(QUERIES).fill(undefined));
const samples: number[][] = [[], []];
let differences = 0;
rounds.forEach((addresses, round) => {
  [ours, theirs].forEach((loop, i) => {
    const { ns } = timed(() => loop(addresses, countries[i]));
    if (round >= WARM_UP_ROUNDS) samples[i].push(ns / QUERIES);
  });
  differences += countries[0].filter((country, i) => country !== countries[1][i]).length;
});
const [findNs, mmdbNs] = samples.map((ns) => summarise(ns).median);
const differing = differences / QUERIES / (WARM_UP_ROUNDS + ROUNDS);
console.log(JSON.stringify({ findNs, mmdbNs, differing }));
