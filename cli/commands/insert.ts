import { openSource } from "../../lib/host/streams.ts";
import { convertKeys } from "../../lib/input/binary/binary.ts";
import type { InputOptions } from "../../lib/input/source/options.ts";
import { readEntries } from "../../lib/input/read_entries.ts";
import { InputError } from "../../lib/errors.ts";
import type { Command } from "../common/commander.ts";
import { changeIndex, findIndex } from "../common/files.ts";
import { counted } from "../common/format.ts";
import { addCommand, withInputFlags } from "../common/options.ts";
import { note, progress, warn } from "../common/terminal.ts";

export function addInsert(program: Command): void {
  const command = addCommand(
    program,
    "insert [index] [file]",
    "add a file's entries to an index, all or none",
    "carmi insert prices.carmi new-prices.csv",
  )
    .usage("[options] [index] <file>");
  withInputFlags(command, { values: true }).action(
    async (first: string | undefined, second: string | undefined, flags: InputOptions) => {
      const file = second ?? first;
      if (file === undefined) {
        throw new InputError('name the file of entries to add, or "-" for standard input');
      }
      const path = findIndex(second === undefined ? undefined : first);
      let added = 0;
      let size = 0;
      await changeIndex(path, async (store) => {
        // An entry's position is also the number of its row.
        const start = store.rows?.count ?? Math.max(store.origin.nextPosition, store.size);
        const { keys, values, warnings } = await readEntries(openSource(file), {
          ...flags,
          onProgress: progress("Reading"),
        }, store);
        warnings.forEach(warn);
        [added, size] = [keys.length, store.size + keys.length];
        if (added === 0) return undefined;
        store.origin.nextPosition = start + added;
        const positions = () => Float64Array.from({ length: added }, (_, i) => start + i);
        return store.withEntries({
          keys,
          values: values ?? convertKeys(positions(), store.valueType, file),
        }, progress("Inserting"));
      });
      note(
        `Inserted ${counted(added, "entry", "entries")}. ${path} now has ${
          counted(size, "entry", "entries")
        }.`,
      );
    },
  );
}
