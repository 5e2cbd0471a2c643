// The values of flags that a program may also give as text. Each gives undefined for bad text.

/** For a table of one column. No text has this character between cells. */
export const NO_DELIMITER = "\x1f";

const NUMBER = String.raw`(\d+\.?\d*(?:e[+-]?\d+)?|\.\d+)`;
const PREFIXES = "kmgt";
const DELIMITER_WORDS: Record<string, string> = {
  tab: "\t",
  "\\t": "\t",
  comma: ",",
  semicolon: ";",
  pipe: "|",
  space: " ",
  none: NO_DELIMITER,
};

export function nonNegativeOf(text: string): number | undefined {
  const value = new RegExp(`^${NUMBER}$`, "i").test(text.trim()) ? Number(text) : NaN;
  return Number.isFinite(value) ? value : undefined;
}

function scaled(text: string, unit: string): number {
  const pattern = new RegExp(`^${NUMBER}\\s*(?:([${PREFIXES}])(i?))?${unit}$`, "i");
  const match = pattern.exec(text.trim().replace(/[_,](?=\d{3})/g, ""));
  if (!match) return NaN;
  const [, number, prefix, binary] = match;
  const power = prefix ? PREFIXES.indexOf(prefix.toLowerCase()) + 1 : 0;
  return Number((Number(number) * (binary ? 1024 : 1000) ** power).toPrecision(15));
}

/** Such as 5000 or 16M. */
export function countOf(text: string): number | undefined {
  const count = scaled(text, "");
  return Number.isSafeInteger(count) ? count : undefined;
}

/** The bytes in a size such as 500MB or 2GiB. */
export function sizeOf(text: string): number | undefined {
  const bytes = Math.floor(scaled(text, "b?"));
  return Number.isFinite(bytes) ? bytes : undefined;
}

/** One character, or a word such as tab. */
export function delimiterOf(text: string): string | undefined {
  const delimiter = Object.hasOwn(DELIMITER_WORDS, text) ? DELIMITER_WORDS[text] : text;
  return delimiter.length === 1 && !/["\r\n]/.test(delimiter) ? delimiter : undefined;
}

/** A delimiter as a word that can be typed again, if it has one, and else as itself. */
export function delimiterWord(delimiter: string): string {
  const words = Object.keys(DELIMITER_WORDS);
  return words.find((word) => DELIMITER_WORDS[word] === delimiter) ?? delimiter;
}
