// Addresses and their ranges, read without the project's own parsers so that they can check those.

export interface AddressRange {
  first: bigint;
  last: bigint;
  /** As the file has it. */
  line: string;
  place: number;
}

export function randomAddress(random: () => number): string {
  const address = Math.floor(random() * 2 ** 32);
  return `${address >>> 24}.${address >>> 16 & 255}.${address >>> 8 & 255}.${address & 255}`;
}

export function numberOf(address: string): bigint {
  if (!address.includes(":")) {
    return BigInt(address.split(".").reduce((sum, octet) => sum * 256 + Number(octet), 0));
  }
  const [before, after = []] = address.split("::").map((half) => half.split(":").filter(Boolean));
  const zeros = new Array<string>(8 - before.length - after.length).fill("0");
  return BigInt(`0x${[...before, ...zeros, ...after].map((g) => g.padStart(4, "0")).join("")}`);
}

/** From lines of "first,last,country". */
export function rangesIn(text: string): AddressRange[] {
  return text.trim().split("\n").map((line, place) => {
    const [first, last] = line.split(",", 2).map(numberOf);
    return { first, last, line, place };
  });
}

/** For each address, all the ranges that cover it: the narrowest first, and of equals the earliest. */
export function coveringRanges(ranges: AddressRange[], addresses: bigint[]): AddressRange[][] {
  const byFirst = ranges.toSorted((a, b) => Number(a.first - b.first));
  const order = [...addresses.keys()].sort((a, b) => Number(addresses[a] - addresses[b]));
  const covering = new Array<AddressRange[]>(addresses.length);
  let open: AddressRange[] = [];
  let next = 0;
  for (const i of order) {
    const begun = next;
    while (next < byFirst.length && byFirst[next].first <= addresses[i]) next++;
    if (next > begun || open.some(({ last }) => last < addresses[i])) {
      open = [...open, ...byFirst.slice(begun, next)]
        .filter(({ last }) => last >= addresses[i])
        .sort((a, b) => Number((a.last - a.first) - (b.last - b.first)) || a.place - b.place);
    }
    covering[i] = open;
  }
  return covering;
}
