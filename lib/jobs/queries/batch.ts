import type { Question } from "../answers/finder.ts";
import { ByteBuffer } from "../text/byte_buffer.ts";

/** Some queries in order, each with its echo: the text that the output repeats of its row. */
export class Batch {
  /** Undefined for a row whose key cannot be read. */
  readonly questions: (Question | undefined)[] = [];
  readonly text = new ByteBuffer();
  readonly #places: number[] = [];

  clear(): void {
    this.questions.length = 0;
    this.text.length = 0;
  }

  /** With an echo that is in `text` already. */
  addInPlace(question: Question | undefined, from: number, to: number): void {
    const place = 2 * this.questions.length;
    this.#places[place] = from;
    this.#places[place + 1] = to;
    this.questions.push(question);
  }

  add(question: Question | undefined, echo: string): void {
    const from = this.text.length;
    this.text.addText(echo);
    this.addInPlace(question, from, this.text.length);
  }

  echoAt(i: number): string {
    return this.text.textAt(this.#places[2 * i], this.#places[2 * i + 1]);
  }

  writeEcho(i: number, output: ByteBuffer): void {
    output.addPart(this.text, this.#places[2 * i], this.#places[2 * i + 1]);
  }
}
