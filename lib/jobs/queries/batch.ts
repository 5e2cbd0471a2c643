import type { Question, Questions } from "../answers/finder.ts";
import { ByteBuffer } from "../text/byte_buffer.ts";

/** Some queries in order, each with its echo: the text that the output repeats of its row. */
export class Batch implements Questions {
  readonly questions: (Question | undefined)[] = [];
  readonly groups: string[] = [];
  readonly text = new ByteBuffer();
  readonly #places: number[] = [];

  clear(): void {
    this.questions.length = 0;
    this.groups.length = 0;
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

  /** Gives all questions one group. */
  putIn(group: string): this {
    while (group !== "" && this.groups.length < this.questions.length) this.groups.push(group);
    return this;
  }

  echoAt(i: number): string {
    return this.text.textAt(this.#places[2 * i], this.#places[2 * i + 1]);
  }

  writeEcho(i: number, output: ByteBuffer): void {
    output.addPart(this.text, this.#places[2 * i], this.#places[2 * i + 1]);
  }
}
