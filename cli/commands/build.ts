import { parse } from "node:path";
import { InputError } from "../../lib/errors.ts";
import { withoutCompressionEnding } from "../../lib/input/detect.ts";
import { buildIndex, type BuildSummary } from "../../lib/jobs/build.ts";
import { type Command, Option } from "../common/commander.ts";
import { constructionOptions } from "../common/construction.ts";
import { INDEX_ENDING, outputOf, STANDARD } from "../common/files.ts";
import { bytesText, counted, grouped, nsText, rounded } from "../common/format.ts";
import {
  addCommand,
  type ConstructionFlags,
  parseNonNegative,
  parseSize,
  threadsOption,
  withConstructionFlags,
  withRamFlags,
} from "../common/options.ts";
import { isTerminal, note } from "../common/terminal.ts";

interface BuildFlags extends ConstructionFlags {
  output?: string;
  maxMemory?: number;
}

const VALUE_KINDS = {
  position: "its position in the file",
  number: "a column's number",
  row: "its row",
};

function defaultOutput(file: string): string {
  return (file === STANDARD ? "stdin" : parse(withoutCompressionEnding(file)).name) + INDEX_ENDING;
}

function whatWasRead({ stats, smallest, largest }: BuildSummary): string {
  const { entries, distinctKeys, keyType, ranges, groups } = stats;
  const inGroups = groups === undefined ? "" : ` in ${counted(groups, "group")}`;
  const extent = `from ${smallest} to ${largest}${inGroups}`;
  if (ranges) {
    const overlaps = `${grouped(ranges.overlapping)} overlapping`;
    const read = counted(entries, `${keyType} range that starts`, `${keyType} ranges that start`);
    return `Read ${read} ${extent}, with ${overlaps}.`;
  }
  const duplicates = counted(entries - distinctKeys, "duplicate");
  return `Read ${counted(entries, `${keyType} key`)} ${extent}, with ${duplicates}.`;
}

function whatWasWritten({ stats }: BuildSummary, output: string): string {
  const dataBytes = stats.externalBytes + stats.rowBytes + (stats.ranges?.bytes ?? 0);
  const index = `${bytesText(stats.bytes)} (${stats.bytesPerEntry.toFixed(1)} bytes an entry)`;
  const data = dataBytes > 0 ? ` and ${bytesText(dataBytes)} of data` : "";
  const speed = `λ ${rounded(stats.lambda)}, ${nsText(stats.predictedLookupNs)} a lookup predicted`;
  const place = output === STANDARD ? "to standard output" : output;
  const shards = stats.shards ? ` in ${counted(stats.shards, "shard")}` : "";
  return `Wrote ${place}: an index of ${index}${data}${shards}, ${speed}.`;
}

async function build(files: string[], flags: BuildFlags): Promise<void> {
  const output = flags.output ?? defaultOutput(files[0]);
  if (output === STANDARD && isTerminal()) {
    throw new InputError("cannot write an index to a terminal.\nGive -o a file, or use a pipe.");
  }
  const summary = await buildIndex(files, outputOf(output), constructionOptions(flags));
  note(whatWasRead(summary));
  note(`Format: ${summary.format}. A key's value is ${VALUE_KINDS[summary.valueKind]}.`);
  summary.notes.forEach(note);
  note(whatWasWritten(summary, output));
}

export function addBuild(program: Command): void {
  const command = addCommand(
    program,
    "build <files...>",
    'build an index from tables, folders of tables or binary key files, or "-" for standard input',
    "carmi build keys.bin --lambda 0.03",
    "carmi build prices.csv --key id --value price --max-memory 500MB",
    "carmi build quotes.csv --by symbol --key time",
    "carmi build ipv4.csv ipv6.csv --end 2 -o countries.carmi",
  )
    .option(
      "-o, --output <index>",
      `where to save it, or "-" (default: the first file's name with ${INDEX_ENDING}, in this folder)`,
    )
    .option(
      "--lambda <price>",
      "the price of memory, in ns of a lookup for each MiB: larger gives a smaller, slower index (default: 0.03 × 2^26 / entries)",
      parseNonNegative,
    )
    .addOption(
      new Option(
        "--max-memory <size>",
        "build the fastest index that fits this size, such as 500MB",
      )
        .argParser(parseSize)
        .conflicts("lambda"),
    )
    .addOption(threadsOption());
  withConstructionFlags(withRamFlags(command, { spills: true })).action(build);
}
