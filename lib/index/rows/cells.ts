// A row is stored as a record: its cells, back to back. A cell is one of these, told apart by its
// first byte, since no character of UTF-8 begins with 80 to BF or with FC to FF:
//
//   UTF-8, then FF     the text itself
//   80 to 9F, 1 byte   a shared cell: its number, in 13 bits
//   A0 to BF, 2 bytes  the same, in 21 bits
//   FE                 the entry's key, as it prints
//   FD                 its range's end, as it prints
//   FC                 its range, in CIDR notation

export const CELL_END = 0xff;
export const KEY_CELL = 0xfe;
export const END_CELL = 0xfd;
export const NETWORK_CELL = 0xfc;

const SHORT_SHARED = 0x80;
const LONG_SHARED = 0xa0;
const PAST_SHARED = 0xc0;
const MAX_SHORT_SHARED = 2 ** 13;
export const MAX_SHARED_CELLS = 2 ** 21;
/** Text of this length, with its end, takes as much as the longest number of a shared cell. */
export const MIN_SHARED_BYTES = 2;

export function isShared(firstByte: number): boolean {
  return firstByte >= SHORT_SHARED && firstByte < PAST_SHARED;
}

/** Whether the cell is printed from the entry. */
export function isPrinted(firstByte: number): boolean {
  return firstByte >= NETWORK_CELL && firstByte <= KEY_CELL;
}

export function sharedNumberAt(text: Uint8Array, at: number): number {
  if (text[at] < LONG_SHARED) return (text[at] - SHORT_SHARED) << 8 | text[at + 1];
  return (text[at] - LONG_SHARED) << 16 | text[at + 1] << 8 | text[at + 2];
}

/** Returns where the cell ends. */
export function writeShared(number: number, text: Uint8Array, at: number): number {
  if (number < MAX_SHORT_SHARED) {
    text[at++] = SHORT_SHARED + (number >> 8);
  } else {
    text[at++] = LONG_SHARED + (number >> 16);
    text[at++] = number >> 8;
  }
  text[at] = number;
  return at + 1;
}

/** Where the next cell begins, in a record that ends at `end`. */
export function cellAfter(text: Uint8Array, at: number, end: number): number {
  const firstByte = text[at];
  if (isPrinted(firstByte)) return at + 1;
  if (isShared(firstByte)) return at + (firstByte < LONG_SHARED ? 2 : 3);
  while (at < end && text[at] !== CELL_END) at++;
  return at + 1;
}
