import type { RamOptions } from "../../lib/jobs/common/options.ts";
import { withIndexFile } from "../../lib/jobs/common/paths.ts";
import type { Command } from "../common/commander.ts";
import { findIndex } from "../common/files.ts";
import { entriesText } from "../common/format.ts";
import { addCommand, withRamFlags } from "../common/options.ts";
import { harmless, listeners, print } from "../common/terminal.ts";

export function addVerify(program: Command): void {
  const command = addCommand(
    program,
    "verify [index]",
    "check an index's checksums and structure",
    "carmi verify keys.carmi",
  );
  withRamFlags(command).action((given: string | undefined, flags: RamOptions) =>
    withIndexFile(findIndex(given), { ...flags, ...listeners() }, (file) => {
      file.verify();
      print(`${harmless(file.name)} is sound: ${entriesText(file.table.size)}.`);
    })
  );
}
