import { deleteFromIndex } from "../../lib/jobs/change.ts";
import type { DeleteOptions } from "../../lib/jobs/changes/read_deletion.ts";
import type { Command } from "../common/commander.ts";
import { indexAndKeys } from "../common/files.ts";
import { entriesText } from "../common/format.ts";
import { addCommand, withInputFlags, withRamFlags } from "../common/options.ts";
import { withBoundFlags } from "../common/query_flags.ts";
import { listeners, note } from "../common/terminal.ts";

async function remove(args: string[], flags: DeleteOptions): Promise<void> {
  const { path, keys } = indexAndKeys(args);
  const options = { ...flags, ...listeners(), keys: keys.length > 0 ? keys : undefined };
  const { deleted, entries } = await deleteFromIndex(path, options);
  note(`Deleted ${entriesText(deleted)}. ${path} now has ${entriesText(entries)}.`);
}

export function addDelete(program: Command): void {
  const command = addCommand(
    program,
    "delete [keys...]",
    "remove every entry of each key, or those between two keys; after an error, none is removed",
    "carmi delete keys.carmi 42 43",
    "carmi delete --from expired.txt",
    "carmi delete --lt 2024-01-01",
    "carmi delete quotes.carmi --in AAPL",
  )
    .usage("[options] [index] [keys...]")
    .option(
      "--from <file>",
      'read the keys from a table or a binary file, or "-" for standard input',
    );
  withInputFlags(withRamFlags(withBoundFlags(command), { spills: true }), { values: false }).action(
    remove,
  );
}
