import process from "node:process";
import manifest from "../package.json" with { type: "json" };
import { messageOf } from "../lib/errors.ts";
import { CommanderError, Program } from "./common/commander.ts";
import { flush, note, print } from "./common/terminal.ts";

const FAILURE = 2;
/** Only the command that runs is loaded, so that it starts sooner. */
const COMMANDS = {
  profile: async () => (await import("./commands/profile.ts")).addProfile,
  build: async () => (await import("./commands/build.ts")).addBuild,
  stats: async () => (await import("./commands/stats.ts")).addStats,
  lookup: async () => (await import("./commands/lookup.ts")).addLookup,
  join: async () => (await import("./commands/join.ts")).addJoin,
  range: async () => (await import("./commands/range.ts")).addRange,
  insert: async () => (await import("./commands/insert.ts")).addInsert,
  delete: async () => (await import("./commands/delete.ts")).addDelete,
  verify: async () => (await import("./commands/verify.ts")).addVerify,
  upgrade: async () => (await import("./commands/upgrade.ts")).addUpgrade,
  generate: async () => (await import("./commands/generate.ts")).addGenerate,
  tune: async () => (await import("./commands/tune.ts")).addTune,
  bench: async () => (await import("./commands/bench.ts")).addBench,
};

const program = new Program("carmi")
  .description("Indexes a file of keys, then finds a key, the nearest key or a range of keys.")
  .version(manifest.version)
  .exitOverride()
  .configureOutput({
    writeOut: (text) => print(text.trimEnd()),
    outputError: (text) => note(text.replace(/^error:/, "carmi:").trimEnd()),
  })
  .showHelpAfterError("Add --help for the options and an example.")
  .addHelpText("after", "\nExample:\n  carmi build ranges.csv --end 2 && carmi lookup 8.8.8.8");
const named = Object.entries(COMMANDS).filter(([name]) => name === process.argv[2]);
for (const [, load] of named.length > 0 ? named : Object.entries(COMMANDS)) (await load())(program);

try {
  try {
    await program.parseAsync(process.argv.slice(2), { from: "user" });
  } finally {
    flush();
  }
} catch (error) {
  if (!(error instanceof CommanderError)) note(`carmi: ${messageOf(error)}`);
  process.exit(error instanceof CommanderError && error.exitCode === 0 ? 0 : FAILURE);
}
