// The root's models, which root.ts describes. This file is valid TypeScript too.

export const LINE = 0;
export const WIDTHS = 1;
// Those with knots come last.
export const SLOPES = 2;
export const STEPS = 3;
