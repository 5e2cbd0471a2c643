// Has a job's threads stand in for the reader of a table.

import type { Crew } from "../../host/crew.ts";
import type { Thread } from "../../host/threads.ts";
import type { Outcomes } from "./read_ahead.ts";
import type { StandIn } from "./stand_in.ts";
import type { Table } from "./table.ts";
import { type Help, type TableSetup, TextTable } from "./text_table.ts";

export interface Spreading<Y> extends Pick<Help<Y>, "memo" | "take"> {
  /** Has a thread make the stand-in that its calls of `read` go to. */
  begin(threads: Thread[], setup: TableSetup): void;
  /** One for this thread, if that should work ahead while it waits. */
  standInHere?(setup: TableSetup): StandIn<Y>;
}

/** Called before the visit. Only a text is read by several threads. */
export function spread<Y>(table: Table, crew: Crew, job: Spreading<Y>): void {
  if (!(table instanceof TextTable) || crew.size === 1) return;
  const { setup } = table;
  const here = job.standInHere?.(setup);
  let threads: Thread[] = [];
  crew.threadsAfter(0); // They start while this one reads the first rows.
  table.spread<Y>({
    ...job,
    threadsAfter(characters) {
      if (threads.length === 0 && (threads = crew.threadsAfter(characters)).length > 0) {
        job.begin(threads, setup);
      }
      return 1 + threads.length;
    },
    collect: () => Promise.all(threads.map((thread) => thread.collect())),
    send: (stretch) => crew.idlest?.call<Outcomes<Y>>("read", stretch),
    readHere: (stretch) => here?.read(stretch) ?? [],
  });
}
