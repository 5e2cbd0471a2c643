import { parse } from "node:path";
import { withoutCompressionEnding } from "../../lib/input/detect.ts";
import { formatKey } from "../../lib/input/spelling/spellings.ts";
import { fileParts } from "../../lib/file/manifest.ts";
import type { Store } from "../../lib/index/store/store.ts";
import { type Command, Option } from "../common/commander.ts";
import { prepare } from "../common/construction.ts";
import { styleOf } from "../common/entries.ts";
import { INDEX_ENDING, refuseToOverwrite, writeParts } from "../common/files.ts";
import { bytesText, counted, nsText, rounded } from "../common/format.ts";
import {
  addCommand,
  type ConstructionFlags,
  parseNonNegative,
  parseSize,
  withConstructionFlags,
} from "../common/options.ts";
import { note } from "../common/terminal.ts";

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
  return (file === "-" ? "stdin" : parse(withoutCompressionEnding(file)).name) + INDEX_ENDING;
}

function summary(store: Store, format: string, output: string): string {
  const { entries, distinctKeys, keyType, bytes, bytesPerEntry, lambda, predictedLookupNs } =
    store.stats;
  const [smallest, largest] = [false, true].map((reverse) =>
    formatKey(store.first({ reverse })![0], styleOf(store))
  );
  const beside = store.stats.externalBytes + store.stats.rowBytes;
  return [
    `Read ${counted(entries, `${keyType} key`)} from ${smallest} to ${largest}, with ${
      counted(entries - distinctKeys, "duplicate")
    }.`,
    `Format: ${format}. A key's value is ${VALUE_KINDS[store.origin.valueKind]}.`,
    `Wrote ${output}: an index of ${bytesText(bytes)} (${
      bytesPerEntry.toFixed(1)
    } bytes an entry)` +
    `${beside > 0 ? ` and ${bytesText(beside)} of data` : ""}, λ ${rounded(lambda)}, ${
      nsText(predictedLookupNs)
    } a lookup predicted.`,
  ].join("\n");
}

export function addBuild(program: Command): void {
  const command = addCommand(
    program,
    "build <file>",
    'build an index from a CSV or binary key file, or "-" for standard input',
    "carmi build keys.bin --lambda 0.03",
    "carmi build prices.csv --key id --value price --max-memory 500MB",
  )
    .option(
      "-o, --output <index>",
      `where to save it (default: the file's name with ${INDEX_ENDING}, here)`,
    )
    .option(
      "--lambda <price>",
      "ns of lookup time that a MiB is worth (default: 0.03 × 2^26 / entries)",
      parseNonNegative,
    )
    .addOption(
      new Option("--max-memory <size>", "the fastest index within this, such as 500MB").argParser(
        parseSize,
      ).conflicts("lambda"),
    );
  withConstructionFlags(command).action(async (file: string, flags: BuildFlags) => {
    const output = flags.output ?? defaultOutput(file);
    refuseToOverwrite(output, file, flags.workload, flags.costs);
    await writeParts(output, () => undefined); // A place that cannot be written fails before the work.
    const { entries, build } = await prepare(file, flags);
    const store = build({ lambda: flags.lambda, maxBytes: flags.maxMemory }, "Building");
    await writeParts(output, () => fileParts(store));
    note(summary(store, entries.format, output));
  });
}
