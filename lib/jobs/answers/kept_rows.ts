// Keeps what was printed of recent entries, since printing is most of a lookup's time and a table
// often matches one entry many times. They lie on a shelf in the order of their first use, which puts
// the frequent ones close together. When the shelf is full, all are forgotten.

const MAX_SLOTS = 2 ** 20;
/** An entry takes at least about this many bytes or strings. */
const LEAST_ITEMS = 4;

// A slot's words. The id is kept plus one, so that a new slot holds none.
const ID = 0;
const START = 1;
const END = 2;
const SLOT_WORDS = 3;

/** The most that is kept, and the share of a job's memory that it may have. */
export const MAX_KEPT_BYTES = 32 * 2 ** 20;
export const KEPT_SHARE = 1 / 32;

/** `Shelf` holds bytes for commands, and strings for programs. */
export class KeptRows<Shelf extends { length: number }> {
  readonly #slots: Int32Array;
  readonly #mask: number;

  /** For about `ids` entries. `room` is the most that the shelf's length may be. */
  constructor(readonly shelf: Shelf, readonly room: number, ids: number) {
    const slots = Math.min(
      2 ** Math.ceil(Math.log2(Math.min(ids + 1, room / LEAST_ITEMS))),
      MAX_SLOTS,
    );
    this.#slots = new Int32Array(slots * SLOT_WORDS);
    this.#mask = slots - 1;
  }

  has(id: number): boolean {
    return id >= 0 && this.#slots[this.#slotOf(id) + ID] === id + 1;
  }

  /** Where on the shelf an entry lies, if it is kept. */
  startOf(id: number): number {
    return this.#slots[this.#slotOf(id) + START];
  }

  endOf(id: number): number {
    return this.#slots[this.#slotOf(id) + END];
  }

  /** The caller must then put just so many items on the shelf. */
  admit(id: number, length: number): void {
    const { shelf } = this;
    const slots = this.#slots;
    if (shelf.length + length > this.room) {
      slots.fill(0);
      shelf.length = 0;
    }
    const slot = this.#slotOf(id);
    slots[slot + ID] = id + 1;
    slots[slot + START] = shelf.length;
    slots[slot + END] = shelf.length + length;
  }

  #slotOf(id: number): number {
    return (id & this.#mask) * SLOT_WORDS;
  }
}
