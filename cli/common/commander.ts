import { Command, type Option, type ParseOptionsResult } from "npm:commander@14.0.3";
import { describe } from "../../lib/errors.ts";
import { warn } from "./terminal.ts";

export { Command, CommanderError, InvalidArgumentError, Option } from "npm:commander@14.0.3";

const NEGATIVE = /^-(\.?\d|inf(inity)?$)/i;
/** No argument can hold this character. */
const SHIELD = "\0";

function unshielded(argument: string): string {
  return argument.startsWith(SHIELD) ? argument.slice(1) : argument;
}

/** To pass over one of two such flags would read other data than was asked for. */
const SINGLE = ["key", "end", "value", "from", "workload", "records"];

/**
 * Takes any negative number for an argument, where the library takes -1E30, -1,5 and -inf for flags.
 * It also speaks up when a flag is given two values, where the library takes the last in silence.
 */
export class Program extends Command {
  /** By option: its value so far, and how that was typed. */
  readonly #given = new Map<string, { value: unknown; typed: string }>();

  override addOption(option: Option): this {
    super.addOption(option);
    this.on(`option:${option.name()}`, (text?: string) => this.#noteValue(option, text));
    return this;
  }

  #noteValue(option: Option, text?: string): void {
    const name = option.attributeName();
    const earlier = this.#given.get(name);
    const value = this.getOptionValue(name);
    const typed = text === undefined ? option.long! : `${option.long} ${describe(text)}`;
    this.#given.set(name, { value, typed });
    if (!earlier || earlier.value === value || Array.isArray(value)) return;
    const both = `both ${earlier.typed} and ${typed} are given`;
    if (SINGLE.includes(name) || this.name() === "delete") {
      this.error(`error: ${both}. Give only one.`);
    }
    warn(`${both}; took the last`);
  }

  override createCommand(name?: string): Command {
    return new Program(name);
  }

  override parseOptions(args: string[]): ParseOptionsResult {
    const takesValue = (flag: string) =>
      this.options.some(({ required, long, short }) => required && [long, short].includes(flag));
    const shielded = args.map((argument, i) =>
      NEGATIVE.test(argument) && !takesValue(args[i - 1] ?? "") ? SHIELD + argument : argument
    );
    const { operands, unknown } = super.parseOptions(shielded);
    return { operands: operands.map(unshielded), unknown: unknown.map(unshielded) };
  }
}
