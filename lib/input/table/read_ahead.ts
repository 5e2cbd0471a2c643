// Hands the pieces of a text to other threads, and gives them back in order with what came of them.
//
// A helper guesses the state in which the reader will reach its pieces. The reader takes a piece's
// outcome only if the guess was right, and otherwise reads that piece itself. So a helper can change
// how long a read takes, and nothing else.

import { setImmediate } from "node:timers/promises";

/** What reading a piece depends on. */
export interface State {
  /** The text of the row that the piece before left unfinished. */
  rest: string;
  /** All that earlier rows have settled, as JSON. */
  memo: string;
}

export interface Stretch extends State {
  pieces: string[];
}

/** Of a piece that settled nothing, and had nothing to report by its line. */
export interface Outcome<Y> {
  /** The `rest` before it, and after it. */
  before: string;
  after: string;
  lines: number;
  rowsLeftOut: number;
  yielded: Y;
}

/** The outcomes of a stretch's first pieces, or of all. */
export type Outcomes<Y> = Outcome<Y>[];

export interface Helpers<Y> {
  /** How many threads read, this one included, once so many characters have come. */
  threadsAfter(characters: number): number;
  /** Takes in the outcomes that are ready. */
  collect(): Promise<unknown>;
  /** Undefined if all other threads have enough to do. */
  send(stretch: Stretch): Promise<Outcomes<Y>> | undefined;
  readHere(stretch: Stretch): Outcomes<Y>;
}

export interface Piece<Y> {
  text: string;
  /** With the memo that it was read by. */
  outcome?: Outcome<Y> & { memo: string };
}

/** A quarter of a megabyte, which takes far longer to read than to send. */
const MOST_PIECES = 4;
const STRETCHES_PER_THREAD = 10;

interface Sent<Y> {
  stretch: Stretch;
  /** Set once it has come back. */
  outcomes?: Outcomes<Y>;
  returned?: Promise<unknown>;
}

export class ReadAhead<Y> {
  /** The pieces that have come, and are not given out yet. */
  readonly waiting: string[] = [];
  readonly #queue: Sent<Y>[] = [];
  #gathered: string[] = [];
  #coming?: Promise<void>;
  #end?: { error?: unknown };
  #characters = 0;
  #rest = "";
  /** Shrinks where helpers get through only the start of a stretch. */
  #stretchPieces = MOST_PIECES;

  constructor(
    readonly source: AsyncIterator<string>,
    readonly helpers: Helpers<Y>,
    readonly state: () => State,
  ) {}

  /** A fault of the source is thrown after all the pieces before it. */
  async *pieces(): AsyncGenerator<Piece<Y>> {
    const queue = this.#queue;
    while (queue.length > 0 || this.#gathered.length > 0 || !this.#end) {
      const threads = this.helpers.threadsAfter(this.#characters);
      const hasRoom = queue.length < STRETCHES_PER_THREAD * threads;
      const coming = this.#gathered.length === 0 && !this.#end ? this.#fetch() : undefined;
      if (this.#gathered.length > 0 && hasRoom) await this.#pass(threads);
      else if (queue[0]?.outcomes) yield* this.#piecesOf(queue.shift()!);
      else await Promise.race([queue[0]?.returned, coming].filter((event) => event !== undefined));
    }
    if ("error" in this.#end) throw this.#end.error;
  }

  #fetch(): Promise<void> {
    return this.#coming ??= this.source.next().then(({ done, value }) => {
      this.#coming = undefined;
      if (done) return void (this.#end = {});
      this.#gathered.push(value);
      this.waiting.push(value);
      this.#characters += value.length;
    }, (error) => void (this.#end = { error }));
  }

  /** Adds the pieces that a file has ready, and waits for none from a pipe. */
  async #gather(): Promise<void> {
    let isLate = false;
    const turn = setImmediate().then(() => isLate = true);
    while (this.#gathered.length < this.#stretchPieces && !this.#end && !isLate) {
      await Promise.race([this.#fetch(), turn]);
    }
    await this.helpers.collect();
  }

  async #pass(threads: number): Promise<void> {
    if (threads > 1) await this.#gather();
    const state = this.state();
    const rest = this.#queue.length === 0 ? state.rest : this.#rest;
    const sent: Sent<Y> = { stretch: { pieces: this.#gathered, rest, memo: state.memo } };
    const last = this.#gathered.at(-1)!;
    this.#rest = last.slice(last.lastIndexOf("\n") + 1 || last.lastIndexOf("\r") + 1);
    this.#gathered = [];
    this.#queue.push(sent);
    sent.returned = threads > 1
      ? this.helpers.send(sent.stretch)?.then((outcomes) => sent.outcomes = outcomes)
      : undefined;
    sent.returned?.catch(() => {}); // It is thrown when its turn comes.
    if (sent.returned) return;
    const isLikelyToStand = threads > 1 && this.#stretchPieces > 1;
    sent.outcomes = isLikelyToStand ? this.helpers.readHere(sent.stretch) : [];
  }

  *#piecesOf({ stretch: { pieces, memo }, outcomes, returned }: Sent<Y>): Generator<Piece<Y>> {
    const { length } = outcomes!;
    if (length === pieces.length) {
      this.#stretchPieces = Math.min(this.#stretchPieces + 1, MOST_PIECES);
    } else if (returned || length > 0) this.#stretchPieces = Math.max(length, 1);
    for (let i = 0; i < pieces.length; i++) {
      yield {
        text: this.waiting.shift()!,
        outcome: i < length ? { ...outcomes![i], memo } : undefined,
      };
    }
  }
}
