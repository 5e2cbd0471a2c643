// Why a file is read. All that a job asks of the reader is stated here, and nowhere else.

import type { Crew } from "../../host/crew.ts";
import type { Room } from "../../host/spill.ts";
import type { Origin } from "../../index/table/origin.ts";
import type { InputOptions } from "./options.ts";

interface Needs {
  /** Entries to store, keys to look for, or whole rows that are written out again, blank ones too. */
  takes: "entries" | "keys" | "rows";
  /** Entries are deleted by what is read, so a doubt is a refusal and not a warning. */
  deletes?: boolean;
  /** Lines are answered as they come, so a quiet pipe is judged by those that have arrived. */
  isLive?: boolean;
  /** The command's flags are for another file, so messages do not name them. */
  lacksFlags?: boolean;
}

const JOBS = {
  build: { takes: "entries" },
  insert: { takes: "entries" },
  replace: { takes: "entries", deletes: true },
  delete: { takes: "keys", deletes: true },
  lookup: { takes: "keys", isLive: true },
  join: { takes: "rows", isLive: true },
  workload: { takes: "keys", lacksFlags: true },
} satisfies Record<string, Needs>;

export type Job = keyof typeof JOBS;

export interface Purpose extends Needs {
  /** Whose columns and spelling the file follows: an index's, or those of a build's first file. */
  index?: Origin;
  /** Whether a flag names one group for all rows. */
  hasGroup?: boolean;
  /** Whether that index lacks a key of text. */
  lacks?: (key: string) => boolean;
}

/** How to read a file, and why. */
export interface ReadRequest extends InputOptions {
  purpose: Purpose;
  /** Threads that may help to read entries. */
  crew?: Crew;
  /** Without it, whatever must be held is held in memory. */
  room?: Room;
}

export function purposeOf(job: Job, index?: Origin): Purpose {
  return { ...JOBS[job], index };
}

/** The index that the file's entries go into, if there is one. */
export function targetOf({ takes, index }: Purpose): Origin | undefined {
  return takes === "entries" ? index : undefined;
}
