// Text and u128 keys against sorted-btree, binary search on a sorted array, and Map.

import { denoCommand, run } from "../common/processes.ts";
import type { Setting } from "../common/setting.ts";
import { printTable, times } from "../common/tables.ts";
import { atLeast, atMost, verdict, within } from "../common/targets.ts";
import { WIDE_SETS } from "../workloads/wide_keys.ts";
import type { Figures } from "./wide_set.ts";

const PEERS = ["carmi", "sorted-btree", "binary search", "Map"];
const MAX_EXTRA_BYTES = 32;
/** How many times as fast as a peer a lookup should be on a large set. Elsewhere it is once. */
const LARGE_RATIOS: Record<string, number> = { "sorted-btree": 3, "binary search": 1.5 };
/** The same for keys with deep shared prefixes. */
const DEEP_RATIOS: Record<string, number> = { "sorted-btree": 2.5, "binary search": 1.5 };
const DEEP_SETS = ["URLs", "paths"];

function rowOf(name: string, call: "get" | "floor" | "build", figures: Figures): string[] {
  const ns = figures[call];
  const ratios = Object.entries(LARGE_RATIOS).map(([peer, large]) => {
    if (!ns[peer]) return "";
    const ratio = ns[peer] / ns.carmi;
    const usual = WIDE_SETS[name].isLarge ? large : 1;
    const least = DEEP_SETS.includes(name) ? DEEP_RATIOS[peer] : usual;
    return `${times(ratio)} ${verdict(ratio, atLeast(call === "build" ? 1 : least))}`;
  });
  return [`${name}, ${call}`, ...PEERS.map((peer) => ns[peer]?.toFixed(0) ?? ""), ...ratios];
}

export async function measureWide({ costsPath }: Setting): Promise<void> {
  const speeds: string[][] = [];
  const sizes: string[][] = [];
  for (const name of Object.keys(WIDE_SETS)) {
    const command = denoCommand(
      ["--v8-flags=--expose-gc"],
      "bench/suites/wide_set.ts",
      name,
      costsPath,
    );
    const figures: Figures = JSON.parse(await run(command));
    const { entries, extraBytes, predicted } = figures;
    for (const call of ["get", "floor", "build"] as const) speeds.push(rowOf(name, call, figures));
    const extra = `${extraBytes.toFixed(1)} ${verdict(extraBytes, atMost(MAX_EXTRA_BYTES))}`;
    const accuracy = `${times(predicted)} ${verdict(predicted, within(0.85, 1.15))}`;
    sizes.push([name, entries.toLocaleString("en"), extra, accuracy]);
  }
  printTable(
    "Wide keys: ns for each key. No query of `floor` is stored",
    ["", ...PEERS, ...Object.keys(LARGE_RATIOS).map((peer) => `against ${peer}`)],
    speeds,
  );
  const header = [
    "",
    "entries",
    "bytes an entry, beyond its key's",
    "predicted : measured, dependent",
  ];
  printTable("Wide keys: memory and the cost model", header, sizes);
}
