import {
  type CostTable,
  CPU_STEPS,
  type CpuStep,
  WIDE_STEPS,
  type WideStep,
} from "../../lib/cost/table.ts";
import { profile } from "../../profiler/profile.ts";
import type { Command } from "../common/commander.ts";
import { saveCosts } from "../common/costs.ts";
import { STANDARD } from "../common/files.ts";
import { bytesText, nsText, printColumns, spreadText } from "../common/format.ts";
import { addCommand } from "../common/options.ts";
import { note, print, printJson, progress, warn } from "../common/terminal.ts";

function printTable({ latency, cpuNs, cpuSpread, wideNs }: CostTable): void {
  print("A dependent read and a block's search, by the size of the working set");
  printColumns(
    latency.map((
      { bytes, ns, spread, blockNs },
    ) => [bytesText(bytes), nsText(ns), spreadText(spread!), nsText(blockNs!)]),
    latency.map(({ ns }) => ns),
  );
  print("\nCPU time of each step");
  const steps = Object.keys(CPU_STEPS) as CpuStep[];
  printColumns(
    steps.map((step) => [CPU_STEPS[step], nsText(cpuNs[step]), spreadText(cpuSpread![step])]),
    steps.map((step) => cpuNs[step]),
  );
  print("\nWhat text and u128 keys add");
  const wideSteps = Object.keys(WIDE_STEPS) as WideStep[];
  printColumns(
    wideSteps.map((step) => [WIDE_STEPS[step], nsText(wideNs![step])]),
    wideSteps.map((step) => wideNs![step]),
  );
}

export function addProfile(program: Command): void {
  addCommand(
    program,
    "profile",
    "measure this machine, and save the cost table that build uses",
    "carmi profile --quick",
  )
    .option("--quick", "fewer repeats, in under 3 seconds")
    .option("-o, --output <file>", "save the table here instead")
    .option("--json", "print the table as JSON")
    .action(async (flags: { quick?: boolean; output?: string; json?: boolean }) => {
      const table = await profile({ quick: flags.quick, onProgress: progress("Profiling") });
      const path = await saveCosts(table, flags.output);
      if (path !== STANDARD) {
        if (flags.json) printJson(table);
        else printTable(table);
        note(`Saved the cost table to ${path}.`);
      }
      if (table.noisy) {
        warn(
          `the machine is noisy. Close other programs, and profile again${
            flags.quick ? " without --quick" : ""
          }`,
        );
      }
    });
}
