// What the leaves and TypeScript agree on. This file is valid in both languages.

/** The search of an external array covers this many keys around a leaf's guess all at once. */
export const NEAR_KEYS = 32;
