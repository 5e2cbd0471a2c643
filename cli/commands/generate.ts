import { DISTRIBUTIONS, generateKeys } from "../../lib/datasets/distributions.ts";
import { describe, InputError } from "../../lib/errors.ts";
import { typeInName } from "../../lib/input/binary/binary.ts";
import { withoutCompressionEnding } from "../../lib/input/detect.ts";
import { bytesOf, MAX_ENTRIES, type NumberArray, type NumberType } from "../../lib/keys/types.ts";
import { checkWhole } from "../../lib/tree/settings.ts";
import { type Command, Option } from "../common/commander.ts";
import { writeParts } from "../common/files.ts";
import { counted } from "../common/format.ts";
import { addCommand, parseCount, typeOption } from "../common/options.ts";
import { note, printBytes, progress } from "../common/terminal.ts";

interface GenerateFlags {
  output: string;
  seed: number;
  type?: NumberType;
  format?: "sosd" | "csv" | "raw";
}

const LINES_PER_PART = 65536;

function* partsOf(keys: NumberArray, format: string): Generator<Uint8Array> {
  if (format === "sosd") yield bytesOf(BigUint64Array.of(BigInt(keys.length)));
  if (format !== "csv") return yield bytesOf(keys);
  for (let from = 0; from < keys.length; from += LINES_PER_PART) {
    yield new TextEncoder().encode(`${keys.subarray(from, from + LINES_PER_PART).join("\n")}\n`);
  }
}

export function addGenerate(program: Command): void {
  addCommand(
    program,
    "generate <distribution> <count>",
    `write sorted test keys: ${DISTRIBUTIONS.join(", ")}`,
    "carmi generate lognormal 1M -o keys.bin",
  )
    .requiredOption("-o, --output <file>", 'where to write them, or "-"')
    .option("--seed <number>", "the same seed gives the same keys", parseCount, 1)
    .addOption(typeOption("u64 unless the file's name says otherwise; the paper's sets are f64"))
    .addOption(
      new Option("--format <format>", "sosd, unless the name ends in .csv or .txt").choices([
        "sosd",
        "csv",
        "raw",
      ]),
    )
    .action(async (distribution: string, countText: string, flags: GenerateFlags) => {
      const { output } = flags;
      if (!DISTRIBUTIONS.includes(distribution)) {
        throw new InputError(
          `the distribution must be one of ${DISTRIBUTIONS.join(", ")}, not ${
            describe(distribution)
          }`,
        );
      }
      if (output !== withoutCompressionEnding(output) || output.endsWith(".npy")) {
        throw new InputError(
          `cannot write ${output}: generate writes plain SOSD, CSV or headerless files`,
        );
      }
      let count: number;
      try {
        count = checkWhole("the count", parseCount(countText), 1, MAX_ENTRIES);
      } catch {
        throw new InputError(
          `the count must be a whole number from 1 to ${MAX_ENTRIES}, not ${
            describe(countText.trim())
          }`,
        );
      }
      const type = flags.type ?? typeInName(output) ?? "u64";
      const format = flags.format ?? (/\.(csv|txt)$|^-$/i.test(output) ? "csv" : "sosd");
      const seed = checkWhole("--seed", flags.seed, 0, 2 ** 32 - 1);
      const parts = partsOf(
        generateKeys(distribution, count, type, seed, progress("Generating")),
        format,
      );
      if (output === "-") {
        for (const part of parts) printBytes(part);
        return;
      }
      await writeParts(output, () => parts);
      const needsType = format !== "csv" && type !== typeInName(output) &&
        (format === "raw" || type === "f64");
      note(
        `Wrote ${counted(count, `${type} key`)} to ${output}.${
          needsType ? ` Build it with --type ${type}.` : ""
        }`,
      );
    });
}
