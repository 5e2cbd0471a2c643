// What the other threads of a job run.

import { IndexFile } from "../file/index_file.ts";
import { type Moving, serve } from "../host/threads.ts";
import type { Snapshot } from "../index/saved/snapshot.ts";
import { type ScanSetup, scansStandIn } from "../input/entries/scans.ts";
import type { Stretch } from "../input/table/read_ahead.ts";
import type { StandIn } from "../input/table/stand_in.ts";
import { packMoved } from "./pack_rows.ts";
import { type AnswersSetup, answersStandIn } from "./replies/stand_in.ts";
import { buildSent } from "./spilling/shard_threads.ts";

let read: (stretch: Stretch) => Moving<unknown>;

/** `arraysOf` gives those that have been made for what a piece yields. */
function readBy<Y>(standIn: StandIn<Y>, arraysOf: (yielded: Y) => ArrayBufferView[]): void {
  read = (stretch) => {
    const output = standIn.read(stretch);
    const arrays = output.flatMap(({ yielded }) => arraysOf(yielded));
    return { output, moved: arrays.map(({ buffer }) => buffer as ArrayBuffer) };
  };
}

serve({
  beginAnswers({ snapshot, ...setup }: AnswersSetup & { snapshot: Snapshot }) {
    const standIn = answersStandIn(IndexFile.ofSnapshot(snapshot), setup);
    readBy(standIn, ({ replies }) => replies.map(({ bytes }) => bytes));
  },
  beginScans(setup: ScanSetup) {
    readBy(
      scansStandIn(setup),
      (
        { bytes, places, numbers },
      ) => [bytes, places, ...numbers.filter((column) => column !== undefined)],
    );
  },
  read: (stretch: Stretch) => read(stretch),
  packMoved,
  buildSent,
});
