// A map as `console.log` shows it. Deno and Node both call a method under this symbol.

import { spanOf } from "../keys/span.ts";
import type { CompoundType, KeyType } from "../keys/types.ts";
import type { Form } from "./store/sorted.ts";

export const INSPECT: unique symbol = Symbol.for("nodejs.util.inspect.custom");

export interface InspectOptions {
  maxArrayLength?: number | null;
  breakLength?: number;
  depth?: number | null;
}

export type Inspect = (value: unknown, options: InspectOptions) => string;

/** What both runtimes default to. */
const SHOWN_ENTRIES = 100;
const LINE_LENGTH = 80;

/** `depth` is negative where the map lies too deep to be opened. */
export function show(
  store: Form,
  keyType: KeyType | CompoundType,
  depth: number | null,
  options: InspectOptions,
  inspect: Inspect,
): string {
  const keys = typeof keyType === "string" ? keyType : `[${keyType.join(", ")}]`;
  const title = `CarmiMap<${keys}, ${store.valueType}>(${store.size})`;
  if (depth !== null && depth < 0) return `[${title}]`;
  if (store.size === 0) return `${title} {}`;

  const { maxArrayLength = SHOWN_ENTRIES, breakLength = LINE_LENGTH } = options;
  const limit = Math.max(Math.floor(maxArrayLength ?? Infinity), 0);
  const inner = { ...options, depth: depth === null ? null : depth - 1 };
  const lines = Array.from(
    store.iterate(spanOf({ limit }, store.keyType), "entries"),
    ([key, value]) => `${inspect(key, options)} => ${inspect(value, inner)}`,
  );
  const more = store.size - lines.length;
  if (more > 0) lines.push(`... ${more} more ${more === 1 ? "entry" : "entries"}`);
  const line = `${title} { ${lines.join(", ")} }`;
  return line.length <= breakLength ? line : `${title} {\n  ${lines.join(",\n  ")}\n}`;
}
