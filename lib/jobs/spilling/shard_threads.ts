// Has a job's other threads build shards, while this one merges their entries and writes them.

import { buildShard, type Shard, type ShardPlan } from "../../file/build_shard.ts";
import type { Writing } from "../../file/shard_writer.ts";
import type { Crew } from "../../host/crew.ts";
import type { Moving } from "../../host/threads.ts";
import type { Portion } from "../../index/shards/portion.ts";
import { concatenate } from "../../arrays/bytes.ts";
import type { NumberArray } from "../../keys/types.ts";

/** One to work on, and one to go on with. */
const SHARDS_PER_THREAD = 2;

/** The other thread's part. */
export function buildSent({ portion, plan }: { portion: Portion; plan: ShardPlan }): Moving<Shard> {
  const shard = buildShard(portion, plan);
  const bytes = concatenate(shard.parts);
  return { output: { ...shard, parts: [bytes] }, moved: [bytes.buffer as ArrayBuffer] };
}

/** Wide keys would take longer to send than to build by. */
export function sendingTo(crew: Crew): Pick<Writing, "send" | "mostWaiting"> {
  const threads = crew.threadsAfter(Infinity);
  return {
    mostWaiting: SHARDS_PER_THREAD * threads.length,
    send(portion, plan) {
      const thread = crew.idlest;
      if (!thread || thread.load >= SHARDS_PER_THREAD || Array.isArray(portion.keys)) {
        return undefined;
      }
      // Only the rows are sure to have their memory to themselves. Of a view, all its memory is sent.
      const { keys, values, text, ends } = portion;
      const own = { ...portion, keys: keys.slice(), values: values?.slice() };
      const arrays = [own.keys as NumberArray, own.values, text, ends].filter((array) =>
        array !== undefined
      );
      return thread.call<Shard>(
        "buildSent",
        { portion: own, plan },
        arrays.map(({ buffer }) => buffer as ArrayBuffer),
      );
    },
  };
}
