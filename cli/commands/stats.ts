import { basename } from "node:path";
import { withIndexFile } from "../../lib/jobs/common/paths.ts";
import { type FileStats, statsOf } from "../../lib/jobs/stats.ts";
import type { Command } from "../common/commander.ts";
import { breakdownsOf, factsOf } from "../common/describe_stats.ts";
import { findIndex, refuseToOverwrite, STANDARD, writeText } from "../common/files.ts";
import { printColumns } from "../common/format.ts";
import { addCommand, withRamFlags } from "../common/options.ts";
import { harmless, listeners, note, print, printJson } from "../common/terminal.ts";

function printStats(stats: FileStats): void {
  for (const [name, fact] of factsOf(stats)) print(name.padEnd(16) + harmless(fact));
  for (const { title, parts } of breakdownsOf(stats)) {
    print(`\n${title}`);
    printColumns(
      parts.map(({ name, text }) => [name.padEnd(14), text.padStart(10)]),
      parts.map(({ size }) => size),
    );
  }
}

export function addStats(program: Command): void {
  withRamFlags(addCommand(
    program,
    "stats [index]",
    "show the tree's shape, size and predicted speed",
    "carmi stats keys.carmi --html report.html",
  ))
    .option("--json", "print the statistics as JSON")
    .option("--html <file>", "also write a page with charts")
    .action((given: string | undefined, flags: { json?: boolean; html?: string; ram?: number }) => {
      const path = findIndex(given);
      return withIndexFile(path, { ...flags, ...listeners() }, async (file) => {
        if (flags.html) {
          refuseToOverwrite(flags.html, path);
          const { indexReport } = await import("../report/index_report.ts");
          await writeText(
            flags.html,
            await indexReport(basename(path), file),
          );
          if (flags.html === STANDARD) return;
          note(`Wrote ${flags.html}.`);
        }
        if (flags.json) printJson(statsOf(file.table));
        else printStats(statsOf(file.table));
      });
    });
}
