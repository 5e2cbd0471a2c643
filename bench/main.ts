// The benchmark. docs/benchmarks.md has its method and its latest figures.

import { existsSync } from "node:fs";
import { cpus, totalmem } from "node:os";
import { Command } from "../cli/common/commander.ts";
import { parseCount } from "../cli/common/options.ts";
import { profile } from "../mod.ts";
import { DATASETS } from "./workloads/datasets.ts";
import { inTemporaryFolder } from "./common/processes.ts";
import { SUITES as LOADERS } from "./suites/mod.ts";
import { comparePeers } from "./suites/peers.ts";
import { runStudy, STUDIES } from "./suites/studies.ts";

const SUITES = ["peers", ...Object.keys(LOADERS)];
const STUDY_DATASETS = ["lognormal", "osm-cells"];

const command = new Command("deno task bench")
  .argument("[names...]", "suites, studies, datasets, or paths of SOSD files")
  .option(
    "--keys <count>",
    "the size of the synthetic sets; the paper's is 67108864",
    parseCount,
    16e6,
  )
  .addHelpText(
    "after",
    `\nSuites: ${SUITES.join(", ")}\nStudies: ${
      STUDIES.join(", ")
    }, or "studies" for all\nDatasets: ${DATASETS.join(", ")}`,
  )
  .parse(Deno.args, { from: "user" });
const count: number = command.opts().keys;
const names = command.args.flatMap((name) => name === "studies" ? STUDIES : [name]);
const datasets = names.filter((name) => !SUITES.includes(name) && !STUDIES.includes(name));
const unknown = datasets.find((name) => !DATASETS.includes(name) && !existsSync(name));
if (unknown) command.error(`${unknown} is no suite, study, dataset or file. See --help.`);
const asked = names.filter((name) => !datasets.includes(name));
const parts = asked.length > 0 ? asked : ["peers"];

const costs = await profile();
console.log(
  `${cpus()[0].model}, ${cpus().length} cores, ${
    (totalmem() / 2 ** 30).toFixed(0)
  } GiB; Deno ${Deno.version.deno}.`,
);
console.log(
  `A dependent read takes ${costs.latency.at(-1)!.ns} ns from memory.${
    costs.noisy ? " The machine is noisy." : ""
  }\n`,
);

for (const part of parts) {
  await inTemporaryFolder(async (folder) => {
    const costsPath = `${folder}/costs.json`;
    await Deno.writeTextFile(costsPath, JSON.stringify(costs));
    if (part === "peers") {
      await comparePeers(datasets.length > 0 ? datasets : DATASETS, count, costs);
    } else if (part in LOADERS) await (await LOADERS[part]())({ folder, costs, costsPath, count });
    else await runStudy(part, datasets.length > 0 ? datasets : STUDY_DATASETS, count, costs);
  });
}
console.log(`The run took ${(performance.now() / 60_000).toFixed(1)} minutes.`);
