import { parseQuery } from "../../lib/input/spelling/spellings.ts";
import type { InputOptions } from "../../lib/input/source/options.ts";
import { iterate } from "../../lib/index/store/iterate.ts";
import { spanOf } from "../../lib/keys/span.ts";
import { type Command, Option } from "../common/commander.ts";
import { entryLine, showEntry, styleOf } from "../common/entries.ts";
import { findIndex, withIndex } from "../common/files.ts";
import { addCommand, parseCount, withSpellingFlags } from "../common/options.ts";
import { print, printJson } from "../common/terminal.ts";

interface RangeFlags extends Pick<InputOptions, "decimal" | "dateOrder"> {
  gte?: string;
  gt?: string;
  lte?: string;
  lt?: string;
  limit?: number;
  reverse?: boolean;
  count?: boolean;
  json?: boolean;
}

export function addRange(program: Command): void {
  const command = addCommand(
    program,
    "range [index]",
    "print the entries between two keys, in order",
    "carmi range --gte 2024-01-01 --lt 2024-02-01 --limit 10",
  )
    .addOption(new Option("--gte <key>", "from this key on").conflicts("gt"))
    .option("--gt <key>", "above this key")
    .addOption(new Option("--lte <key>", "up to this key").conflicts("lt"))
    .option("--lt <key>", "below this key")
    .option("--limit <entries>", "stop after this many", parseCount)
    .option("--reverse", "from the largest key down")
    .option("--count", "print only how many there are")
    .option("--json", "print a line of JSON for each entry");
  withSpellingFlags(command).action((given: string | undefined, flags: RangeFlags) =>
    withIndex(findIndex(given), ({ store }) => {
      const [gte, gt, lte, lt] = [flags.gte, flags.gt, flags.lte, flags.lt]
        .map((text) => text === undefined ? undefined : parseQuery(text, styleOf(store), flags));
      const bounds = { gte: gte?.ceiling, gt: gt?.floor, lte: lte?.floor, lt: lt?.ceiling };
      const span = spanOf({ ...bounds, limit: flags.limit, reverse: flags.reverse }, store.keyType);
      if (flags.count) return printJson(store.count(span));
      for (const entry of iterate(store, span)) {
        if (flags.json) printJson(showEntry(store, entry));
        else print(entryLine(showEntry(store, entry)));
      }
    })
  );
}
