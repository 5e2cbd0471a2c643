import { insertIntoIndex } from "../../lib/jobs/change.ts";
import type { InsertOptions } from "../../lib/jobs/changes/read_insertion.ts";
import type { Command } from "../common/commander.ts";
import { indexAndFiles } from "../common/files.ts";
import { counted, entriesText } from "../common/format.ts";
import { addCommand, withInputFlags, withRamFlags } from "../common/options.ts";
import { listeners, note } from "../common/terminal.ts";

async function insert(args: string[], flags: InsertOptions): Promise<void> {
  const { path, files } = indexAndFiles(args);
  const { inserted, duplicates, deleted, entries } = await insertIntoIndex(path, files, {
    ...flags,
    ...listeners(),
  });
  const replaced = flags.replace ? ` in place of ${entriesText(deleted)}` : "";
  note(`Inserted ${entriesText(inserted)}${replaced}. ${path} now has ${entriesText(entries)}.`);
  if (duplicates === 0) return;
  const advice = flags.replace ? "" : " With --replace, a key's old entries are removed first.";
  note(`That added ${counted(duplicates, "duplicate")}.${advice}`);
}

export function addInsert(program: Command): void {
  const command = addCommand(
    program,
    "insert [files...]",
    "add the entries of files to an index; after an error, none is added",
    "carmi insert prices.carmi new-prices.csv",
    "carmi insert --replace yesterday.csv",
  )
    .usage("[options] [index] <files...>")
    .option("--replace", "first remove the entries of every key in the files");
  withInputFlags(withRamFlags(command, { spills: true }), { values: true }).action(insert);
}
