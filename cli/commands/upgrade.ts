import { upgradeIndex } from "../../lib/jobs/change.ts";
import type { Command } from "../common/commander.ts";
import { findIndex } from "../common/files.ts";
import { addCommand, withRamFlags } from "../common/options.ts";
import { listeners, note } from "../common/terminal.ts";

export function addUpgrade(program: Command): void {
  withRamFlags(addCommand(
    program,
    "upgrade [index]",
    "save an index of an earlier release in the current format",
    "carmi upgrade keys.carmi",
  ))
    .action(async (given: string | undefined, flags: { ram?: number }) => {
      const path = findIndex(given);
      const version = await upgradeIndex(path, { ...flags, ...listeners() });
      if (version === undefined) note(`${path} has the current format already.`);
      else note(`Upgraded ${path} from format version ${version}.`);
    });
}
