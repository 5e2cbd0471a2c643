// Times `get` on a map whose values are its keys' positions: in the benchmark's thread, or as a worker.

import { CarmiMap, type Snapshot } from "../../mod.ts";
import { timed } from "../common/processes.ts";

export interface Round {
  queries: Float64Array;
  /** Of their values. */
  sum: number;
}

/** A loop of its own for each map, as a program would have. It gives the ns of one `get`. */
export function timerOf(map: Pick<CarmiMap, "get">, name: string): (round: Round) => number {
  const loop = new Function(
    "map",
    "queries",
    `let sum = 0; // ${name}
    for (let i = 0; i < queries.length; i++) sum += map.get(queries[i]);
    return sum;`,
  );
  return ({ queries, sum }) => {
    const { result, ns } = timed(() => loop(map, queries));
    if (result !== sum) throw new Error(`${name} gave a wrong answer`);
    return ns / queries.length;
  };
}

if (self.name === "reader") {
  let time: (round: Round) => number;
  const scope = self as unknown as Worker;
  scope.onmessage = ({ data }: MessageEvent<Round & { snapshot?: Snapshot }>) => {
    if (data.snapshot) time = timerOf(CarmiMap.fromShared<"f64", "f64">(data.snapshot), "a worker");
    else scope.postMessage(time(data));
  };
}
