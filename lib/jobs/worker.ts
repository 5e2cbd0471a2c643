// What the other threads of a job run.

import { IndexFile } from "../file/index_file.ts";
import { serve } from "../host/threads.ts";
import type { Snapshot } from "../index/saved/snapshot.ts";
import type { Stretch } from "../input/table/read_ahead.ts";
import type { StandIn } from "../input/table/stand_in.ts";
import { type Answers, type AnswersSetup, answersStandIn } from "./replies/stand_in.ts";

let answers: StandIn<Answers>;

serve({
  beginAnswers({ snapshot, ...setup }: AnswersSetup & { snapshot: Snapshot }) {
    answers = answersStandIn(IndexFile.ofSnapshot(snapshot), setup);
  },
  answer(stretch: Stretch) {
    const output = answers.read(stretch);
    const replies = output.flatMap(({ yielded }) => yielded.replies);
    return { output, moved: replies.map(({ bytes }) => bytes.buffer as ArrayBuffer) };
  },
});
