import { timed } from "../common/processes.ts";
import type { Loop } from "../peers/peer.ts";
import { STRETCH, type Work } from "../workloads/rounds.ts";

/** Does so where V8 was started with --expose-gc, as a peer's process is. */
export function collectGarbage(): void {
  (globalThis as { gc?(): void }).gc?.();
}

/** The time of a round, stretch by stretch, and the checksum of its answers. */
export function runRound(loop: Loop, work: Work): { ns: number; sum: number } {
  const stretch = loop.stretch ?? STRETCH;
  const outcome = { ns: 0, sum: 0 };
  for (let from = 0; from < work.queries.length; from += stretch) {
    const queries = work.queries.subarray(from, from + stretch);
    const operations = work.operations.subarray(from, from + stretch);
    if (loop.before) {
      loop.before(queries);
      collectGarbage();
    }
    const { result, ns } = timed(() => loop.run(queries, operations));
    outcome.ns += ns;
    outcome.sum += result + (loop.after?.(queries) ?? 0);
  }
  return outcome;
}
