// Plain data as bytes and back, mostly by way of JSON. node:v8 would take bigints as they are, but under
// Deno a build that calls it for each record grows by over 100 MB.

/** A list goes in parts of this length, since a string has a limit on its own. */
const PART_ITEMS = 1024;
const PAST_U128 = 2n ** 128n;

const encoder = new TextEncoder();
const decoder = new TextDecoder();

export function jsonBytes(data: unknown): Uint8Array {
  return encoder.encode(JSON.stringify(data));
}

export function jsonIn<T>(bytes: Uint8Array): T {
  return JSON.parse(decoder.decode(bytes));
}

/** How the items of a part become bytes, and come back from the start of a buffer. */
const CODECS = {
  /** Strings, or arrays of them. */
  texts: { write: jsonBytes, read: jsonIn<unknown[]> },
  /** Bigints, finite numbers and holes. A hole comes back as undefined. */
  scalars: {
    write: (items: unknown[]): Uint8Array =>
      jsonBytes(items.map((item) => typeof item === "bigint" ? String(item) : item)),
    read: (bytes: Uint8Array): unknown[] =>
      jsonIn<unknown[]>(bytes).map((item) =>
        typeof item === "string" ? BigInt(item) : item ?? undefined
      ),
  },
  /** Their digits would take several times as long. */
  u128: {
    write(items: unknown[]): Uint8Array {
      const halves = new BigUint64Array(2 * items.length);
      for (let i = 0; i < items.length; i++) {
        halves[2 * i] = items[i] as bigint;
        halves[2 * i + 1] = items[i] as bigint >> 64n;
      }
      return new Uint8Array(halves.buffer);
    },
    read({ buffer, length }: Uint8Array): unknown[] {
      const halves = new BigUint64Array(buffer, 0, length / BigUint64Array.BYTES_PER_ELEMENT);
      const items: bigint[] = [];
      for (let i = 0; i < halves.length; i += 2) items.push(halves[i + 1] << 64n | halves[i]);
      return items;
    },
  },
};

export type ListKind = keyof typeof CODECS;

function kindOf(items: unknown[]): ListKind {
  if (typeof items[0] === "string" || Array.isArray(items[0])) return "texts";
  for (const item of items) {
    if (typeof item !== "bigint" || item < 0n || item >= PAST_U128) return "scalars";
  }
  return "u128";
}

export function isListKind(kind: string): kind is ListKind {
  return kind in CODECS;
}

/** An empty list has one part too. */
export function* listParts(list: unknown[]): Generator<[ListKind, Uint8Array]> {
  for (let from = 0; from === 0 || from < list.length; from += PART_ITEMS) {
    const items = list.slice(from, from + PART_ITEMS);
    const kind = kindOf(items);
    yield [kind, CODECS[kind].write(items)];
  }
}

/** Adds the items of a part to a list. */
export function withPart(
  list: unknown[] | undefined,
  kind: ListKind,
  bytes: Uint8Array,
): unknown[] {
  const items = CODECS[kind].read(bytes);
  list?.push(...items);
  return list ?? items;
}
