/** The range in which a figure should lie. */
export interface Target {
  low: number;
  high: number;
  text: string;
}

export function atLeast(low: number): Target {
  return { low, high: Infinity, text: `≥${low}` };
}

export function atMost(high: number): Target {
  return { low: -Infinity, high, text: `≤${high}` };
}

export function within(low: number, high: number): Target {
  return { low, high, text: `${low}–${high}` };
}

/** To stand after a figure: its target, and whether it meets that. */
export function verdict(figure: number, { low, high, text }: Target): string {
  return `(${text} ${figure >= low && figure <= high ? "✓" : "✗"})`;
}
