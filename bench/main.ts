// The benchmark. docs/benchmarks.md has its method and its latest figures.

import { existsSync } from "node:fs";
import { cpus, totalmem } from "node:os";
import { Command } from "../cli/common/commander.ts";
import { parseCount } from "../cli/common/options.ts";
import { readCostFile } from "../lib/jobs/cost_file.ts";
import { type CostTable, profile } from "../mod.ts";
import { inTemporaryFolder, run } from "./common/processes.ts";
import type { Setting } from "./common/setting.ts";
import { SUITES } from "./suites/mod.ts";
import { comparePeers } from "./suites/peers/compare.ts";
import { ALL_ROWS, DEFAULT_ROWS, type Row } from "./suites/peers/rows.ts";
import { runStudy, STUDIES } from "./suites/studies.ts";
import { DATASETS, DEFAULT_DATASETS } from "./workloads/datasets.ts";

interface Flags {
  keys: number;
  only?: string;
  all?: boolean;
  costs?: string;
  node: string;
}

const SUITE_NAMES = ["peers", ...Object.keys(SUITES)];
const PARTS = [...SUITE_NAMES, ...STUDIES];

const NAMES_HELP = `
Suites: ${SUITE_NAMES.join(", ")}
Studies: ${STUDIES.join(", ")}, or "studies" for all
Datasets: ${DATASETS.join(", ")}
Rows: ${ALL_ROWS.map(({ name }) => name).join(", ")}`;

const command = new Command("deno task bench")
  .argument("[names...]", "suites, studies, datasets, or paths of SOSD files")
  .option(
    "--keys <count>",
    "the size of the synthetic sets; the paper's is 67108864",
    parseCount,
    16e6,
  )
  .option("--only <rows>", "measure just these rows beside the peers, as in get,floor")
  .option("--all", "every row and every dataset, the paper's other workloads among them")
  .option("--costs <file>", "a table from carmi profile -o, instead of profiling first")
  .option("--node <program>", "the Node to measure get on", "node")
  .addHelpText("after", NAMES_HELP)
  .parse(Deno.args, { from: "user" });

function chooseRows({ only, all }: Flags): Row[] {
  if (only === undefined) return all ? ALL_ROWS : DEFAULT_ROWS;
  return only.split(",").map((name) =>
    ALL_ROWS.find((row) => row.name === name) ?? command.error(`"${name}" is no row. See --help.`)
  );
}

function printMachine(costs: CostTable): void {
  const memory = `${(totalmem() / 2 ** 30).toFixed(0)} GiB`;
  console.log(`${cpus()[0].model}, ${cpus().length} cores, ${memory}; Deno ${Deno.version.deno}.`);
  const noise = costs.noisy ? " The machine is noisy." : "";
  console.log(`A dependent read takes ${costs.latency.at(-1)!.ns} ns from memory.${noise}\n`);
}

/** The program, if the rows need it and it runs. */
async function findNode(program: string, rows: Row[]): Promise<string | undefined> {
  if (!rows.some(({ name }) => name === "node")) return undefined;
  try {
    console.log(`Node is ${(await run([program, "--version"])).trim()}.\n`);
    return program;
  } catch {
    console.error(`Leaving out Node: cannot run ${program}. Name another with --node.`);
    return undefined;
  }
}

const flags = command.opts() as Flags;
const names = command.args.flatMap((name) => name === "studies" ? STUDIES : [name]);
const parts = names.filter((name) => PARTS.includes(name));
const datasets = names.filter((name) => !PARTS.includes(name));
const unknown = datasets.find((name) => !DATASETS.includes(name) && !existsSync(name));
if (unknown) command.error(`${unknown} is no suite, study, dataset or file. See --help.`);
const rows = chooseRows(flags);

async function runPart(part: string, setting: Setting): Promise<void> {
  if (part in SUITES) return await (await SUITES[part]())(setting);
  if (STUDIES.includes(part)) return await runStudy(part, datasets, setting);
  const usual = flags.all ? DATASETS : DEFAULT_DATASETS;
  const node = await findNode(flags.node, rows);
  await comparePeers({ datasets: datasets.length > 0 ? datasets : usual, rows, node }, setting);
}

const costs = flags.costs === undefined ? await profile() : readCostFile(flags.costs);
printMachine(costs);
for (const part of parts.length > 0 ? parts : ["peers"]) {
  await inTemporaryFolder(async (folder) => {
    const costsPath = `${folder}/costs.json`;
    await Deno.writeTextFile(costsPath, JSON.stringify(costs));
    await runPart(part, { folder, costs, costsPath, count: flags.keys });
  });
}
console.log(`The run took ${(performance.now() / 60_000).toFixed(1)} minutes.`);
