import { DamagedIndexError, messageOf } from "../../lib/errors.ts";
import { IndexFile } from "../../lib/file/index_file.ts";
import type { Command } from "../common/commander.ts";
import { findIndex } from "../common/files.ts";
import { counted } from "../common/format.ts";
import { addCommand } from "../common/options.ts";
import { harmless, print } from "../common/terminal.ts";

export function addVerify(program: Command): void {
  addCommand(
    program,
    "verify [index]",
    "check every checksum and invariant of an index",
    "carmi verify keys.carmi",
  )
    .action((given: string | undefined) => {
      const path = findIndex(given);
      const store = IndexFile.read(path);
      try {
        store.verify();
      } catch (error) {
        throw new DamagedIndexError(`${path} is damaged: ${messageOf(error)}`);
      }
      print(`${harmless(path)} is sound: ${counted(store.size, "entry", "entries")}.`);
    });
}
