import type { Scalar } from "../../lib/keys/types.ts";
import type { Command } from "../common/commander.ts";
import { queriesOf, type QueryFlags } from "../common/entries.ts";
import { changeIndex, indexAndKeys } from "../common/files.ts";
import { counted } from "../common/format.ts";
import { addCommand, withInputFlags } from "../common/options.ts";
import { note } from "../common/terminal.ts";

export function addDelete(program: Command): void {
  const command = addCommand(
    program,
    "delete [keys...]",
    "remove every entry of each key, all or none",
    "carmi delete keys.carmi 42 43",
    "carmi delete --from expired.txt",
  )
    .usage("[options] [index] [keys...]")
    .option("--from <file>", 'read keys from a text or binary file, or "-"');
  withInputFlags(command, { values: false }).action(async (args: string[], flags: QueryFlags) => {
    const { path, keys } = indexAndKeys(args);
    let before = 0;
    let after = 0;
    await changeIndex(path, async (store) => {
      before = store.size;
      const doomed: Scalar[] = [];
      for await (const queries of queriesOf(store, keys, flags)) {
        for (const { key } of queries) if (key !== undefined) doomed.push(key);
      }
      const changed = store.withoutKeys(doomed);
      changed.rows?.keepOnly(changed.readAll().values);
      return (after = changed.size) < before ? changed : undefined;
    });
    note(
      `Deleted ${counted(before - after, "entry", "entries")}. ${path} now has ${
        counted(after, "entry", "entries")
      }.`,
    );
  });
}
