// A program: times `find` and mmdb-lib in turn, each from an address as a string to its country.
// Its arguments are the index and the MMDB file. It prints JSON.

import { readFileSync } from "node:fs";
import { openIndex } from "../../files.ts";
import { seededRandom } from "../../lib/datasets/distributions.ts";
import { summarise } from "../../profiler/samples.ts";
import { importPeer } from "../common/peer_modules.ts";
import { timed } from "../common/processes.ts";
import { randomAddress } from "../workloads/addresses.ts";

const QUERIES = 300_000;
const ROUNDS = 7;
/** Enough for both caches to fill. */
const WARM_UP_ROUNDS = 3;

const { Reader } = await importPeer("mmdb-lib@3.0.3");
const reader = new Reader(readFileSync(Deno.args[1]), { cache: new Map() });
const index = await openIndex(Deno.args[0]);
await index.load();

function ours(addresses: string[], countries: (string | undefined)[]): void {
  for (let i = 0; i < addresses.length; i++) countries[i] = index.find(addresses[i])?.row![2];
}

function theirs(addresses: string[], countries: (string | undefined)[]): void {
  for (let i = 0; i < addresses.length; i++) countries[i] = reader.get(addresses[i])?.country_code;
}

const random = seededRandom(5);
const samples: number[][] = [[], []];
let differences = 0;
for (let round = -WARM_UP_ROUNDS; round < ROUNDS; round++) {
  // Cut from one text, as a server's are: strings that were added together are slow to read once.
  const text = Array.from({ length: QUERIES }, () => randomAddress(random)).join("\n");
  const addresses = text.split("\n");
  const [first, second] = [ours, theirs].map((loop, i) => {
    const countries = new Array<string | undefined>(QUERIES).fill(undefined);
    const { ns } = timed(() => loop(addresses, countries));
    if (round >= 0) samples[i].push(ns / QUERIES);
    return countries;
  });
  differences += first.filter((country, i) => country !== second[i]).length;
}
const [findNs, mmdbNs] = samples.map((ns) => summarise(ns).median);
const differing = differences / QUERIES / (WARM_UP_ROUNDS + ROUNDS);
console.log(JSON.stringify({ findNs, mmdbNs, differing }));
