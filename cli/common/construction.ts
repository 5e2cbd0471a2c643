// What `build` and `tune` share: from a key file and flags to a function that builds the index.

import { resolveRecipe } from "../../lib/tree/settings.ts";
import { ExternalStore } from "../../lib/index/external/external_store.ts";
import { openSource } from "../../lib/host/streams.ts";
import { type FileEntries, readEntries } from "../../lib/input/read_entries.ts";
import { readWorkload } from "../../lib/input/read_workload.ts";
import { typeOfArray } from "../../lib/keys/types.ts";
import { MapStore } from "../../lib/index/map/map_store.ts";
import type { Store } from "../../lib/index/store/store.ts";
import { knownCosts, quickCosts } from "./costs.ts";
import type { ConstructionFlags } from "./options.ts";
import { progress, warn } from "./terminal.ts";

export interface Construction {
  entries: FileEntries;
  build(size: { lambda?: number; maxBytes?: number }, label: string): Store;
}

export async function prepare(path: string, flags: ConstructionFlags): Promise<Construction> {
  const known = knownCosts(flags.costs);
  const external = flags.external ?? false;
  resolveRecipe({ ...flags, costs: known }, external); // Bad flags fail before a long read.
  const entries = await readEntries(openSource(path), {
    ...flags,
    onProgress: progress("Reading"),
  });
  entries.warnings.forEach(warn);
  const { keys, values, origin, rows } = entries;
  const style = { type: typeOfArray(keys), spelling: origin.spelling };
  const workload = flags.workload
    ? await readWorkload(openSource(flags.workload), style)
    : undefined;
  const costs = known ?? await quickCosts();
  return {
    entries,
    build(size, label) {
      const options = { ...flags, ...size, values, costs, workload, onProgress: progress(label) };
      const store = external
        ? ExternalStore.sortAndBuild(keys, options)
        : MapStore.build(keys, options);
      return Object.assign(store, { origin, rows });
    },
  };
}
