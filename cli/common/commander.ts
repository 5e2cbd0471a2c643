import { Command, type ParseOptionsResult } from "npm:commander@14.0.3";

export { Command, CommanderError, InvalidArgumentError, Option } from "npm:commander@14.0.3";

const NEGATIVE = /^-(\.?\d|inf(inity)?$)/i;
/** No argument can hold this character. */
const SHIELD = "\0";

function unshielded(argument: string): string {
  return argument.startsWith(SHIELD) ? argument.slice(1) : argument;
}

/** Takes any negative number for an argument. The library takes -1E30, -1,5 and -inf for flags. */
export class Program extends Command {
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
