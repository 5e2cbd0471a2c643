import { basename } from "node:path";
import { kneeOf } from "../../lib/cost/knee.ts";
import { defaultLambda } from "../../lib/cost/model.ts";
import type { Chunk } from "../../lib/index/store/sorted.ts";
import { type Construction, prepare } from "../../lib/jobs/build.ts";
import type { KeyType } from "../../lib/keys/types.ts";
import { timeLookups } from "../../profiler/lookups.ts";
import type { Command } from "../common/commander.ts";
import { constructionOptions } from "../common/construction.ts";
import { refuseToOverwrite, STANDARD, writeText } from "../common/files.ts";
import { bytesText, nsText, printColumns, spreadText } from "../common/format.ts";
import {
  addCommand,
  type ConstructionFlags,
  delimiterWord,
  withConstructionFlags,
} from "../common/options.ts";
import { harmless, note, print, printJson } from "../common/terminal.ts";
import type { TunePoint } from "../report/tune_report.ts";

/** Multiples of the default λ. */
const SWEEP = [1 / 64, 1 / 16, 1 / 4, 1, 4, 16, 64, 256, 4096];

function sweep({ entries, build }: Construction): TunePoint[] {
  let sorted: Chunk<KeyType> | undefined;
  const measure = (factor: number, label: string): TunePoint => {
    const lambda = Number((factor * defaultLambda(entries.keys.length)).toPrecision(2));
    const { store: tree, stats: { bytes, bytesPerEntry, predictedLookupNs } } = build(
      { lambda },
      label,
    );
    sorted ??= tree.readAll();
    const { median, spread } = timeLookups(tree, sorted, ["dependent"]).dependent;
    return {
      lambda,
      bytes,
      bytesPerEntry,
      predictedLookupNs,
      measuredLookupNs: median,
      spread,
      knee: false,
    };
  };
  // The first index that a process times is called a few ns faster than any later one.
  measure(SWEEP.at(-1)!, "Warming up");
  const points = SWEEP.map((factor, i) => measure(factor, `Building ${i + 1} of ${SWEEP.length}`));
  kneeOf(points.map((point) => ({ point, bytes: point.bytes, ns: point.predictedLookupNs }))).point
    .knee = true;
  return points;
}

function shellWord(word: string): string {
  return /^[\w./:=@%+,-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
}

/** Repeats the flags that were given, but for those that only `tune` has. */
function buildCommand(command: Command, file: string, lambda: number): string {
  const flags = command.options.flatMap((option) => {
    const name = option.attributeName();
    const value = command.getOptionValue(name);
    if (command.getOptionValueSource(name) !== "cli" || name === "html" || name === "json") {
      return [];
    }
    if (Array.isArray(value)) return value.flatMap((each) => [option.long!, each]);
    return typeof value === "boolean"
      ? [option.long!]
      : [option.long!, delimiterWord(String(value))];
  });
  return ["carmi", "build", file, "--lambda", String(lambda), ...flags].map(shellWord).join(" ");
}

export function addTune(program: Command): void {
  const command = addCommand(
    program,
    "tune <file>",
    "try several values of --lambda, and say which to use",
    "carmi tune keys.bin --html curve.html",
  )
    .option("--html <file>", "also write a page with a chart of time against size")
    .option("--json", "print the sizes and times as JSON");
  withConstructionFlags(command).action(
    async (file: string, flags: ConstructionFlags & { html?: string; json?: boolean }) => {
      if (flags.html) refuseToOverwrite(flags.html, file, flags.workload, flags.costs);
      const points = sweep(await prepare([file], constructionOptions(flags)));
      const { lambda } = points.find(({ knee }) => knee)!;
      const advice = buildCommand(command, file, lambda);
      const table = [
        ["lambda", "size", "bytes an entry", "predicted", "measured", "", ""],
        ...points.map((point) => [
          String(point.lambda),
          bytesText(point.bytes),
          point.bytesPerEntry.toFixed(1),
          nsText(point.predictedLookupNs),
          nsText(point.measuredLookupNs),
          spreadText(point.spread),
          point.knee ? "← knee" : "",
        ]),
      ];
      if (flags.html === STANDARD) {
        note(advice);
      } else if (flags.json) {
        printJson({ points, lambda, command: advice });
      } else {
        printColumns(table);
        print(`\n${harmless(advice)}`);
      }
      if (!flags.html) return;
      const { tuneReport } = await import("../report/tune_report.ts");
      await writeText(flags.html, await tuneReport(basename(file), points, table, advice));
      if (flags.html !== STANDARD) note(`Wrote ${flags.html}.`);
    },
  );
}
