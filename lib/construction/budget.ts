// The paper's Problem 1: the fastest index within a budget, found through λ.

import { defaultLambda } from "../cost/model.ts";

/** What the search needs to know of a built index. */
export interface Outcome {
  bytes: number;
  predictedLookupNs: number;
}

/** λ is searched within these powers of two of its default. At the top only space counts. */
const LOWEST_EXPONENT = -8;
const HIGHEST_EXPONENT = 8;
const SMALLEST_EXPONENT = 20;
const BISECTIONS = 6;
/** The three exponents above may all be tried first. */
export const MOST_TRIALS = 3 + BISECTIONS;

/** Returns the λ whose index is fastest among those tried that take at most `maxBytes`. */
export function searchLambda(
  maxBytes: number,
  entries: number,
  measure: (lambda: number) => Outcome,
): number {
  let best: { lambda: number; ns: number } | undefined;
  let smallest = Infinity;
  const fits = (exponent: number) => {
    const lambda = defaultLambda(entries) * 2 ** exponent;
    const { bytes, predictedLookupNs: ns } = measure(lambda);
    smallest = Math.min(smallest, bytes);
    if (bytes <= maxBytes && (!best || ns < best.ns)) best = { lambda, ns };
    return bytes <= maxBytes;
  };

  // Size only tends to fall as λ grows, so the top two are both tried before giving up.
  if (!fits(LOWEST_EXPONENT)) {
    let low = LOWEST_EXPONENT;
    let high = HIGHEST_EXPONENT;
    if (!fits(high)) [low, high] = [high, SMALLEST_EXPONENT];
    if (!best && !fits(high)) {
      throw new RangeError(
        `cannot build within ${maxBytes} bytes: the smallest possible index takes ${smallest} bytes`,
      );
    }
    for (let step = 0; step < BISECTIONS; step++) {
      const middle = (low + high) / 2;
      if (fits(middle)) high = middle;
      else low = middle;
    }
  } else {
    fits(0);
  }
  return best!.lambda;
}
