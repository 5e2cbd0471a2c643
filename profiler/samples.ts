/** The middle of repeated measurements, and their interquartile range as a share of it. */
export interface Summary {
  median: number;
  spread: number;
}

export function summarise(samples: number[]): Summary {
  const sorted = [...samples].sort((a, b) => a - b);
  const quantile = (share: number) => {
    const place = share * (sorted.length - 1);
    const below = Math.floor(place);
    return sorted[below] + (place - below) * (sorted[Math.ceil(place)] - sorted[below]);
  };
  const median = quantile(0.5);
  return { median, spread: median > 0 ? (quantile(0.75) - quantile(0.25)) / median : 0 };
}

/** The ns that each of a run's steps takes. */
export function timeSteps(steps: number, run: (steps: number) => unknown): number {
  const start = performance.now();
  run(steps);
  return (performance.now() - start) * 1e6 / steps;
}

/** Lets timers and a progress line run between measurements. */
export function pause(): Promise<void> {
  return new Promise((resolve) => setTimeout(resolve));
}
