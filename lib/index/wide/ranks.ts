// How many entries lie before each bucket: a B-tree of counts, made when it is first asked for.

const FANOUT = 16;

interface Node {
  entries: number;
  parent: Node | undefined;
  /** A bucket's node has none. */
  children: Node[] | undefined;
  bucket: number;
}

function adopt(children: Node[], parent?: Node): Node {
  const entries = children.reduce((sum, child) => sum + child.entries, 0);
  const node = { entries, parent, children, bucket: 0 };
  for (const child of children) child.parent = node;
  return node;
}

export class Ranks {
  #root: Node;
  readonly #nodes: (Node | undefined)[] = [];

  /** `buckets` are all of them, in order. */
  constructor(buckets: number[], entriesOf: (bucket: number) => number) {
    let level = buckets.map((bucket) => this.#nodeFor(bucket, entriesOf(bucket)));
    do {
      const below = level;
      const length = Math.ceil(below.length / FANOUT);
      level = Array.from({ length }, (_, i) => adopt(below.slice(i * FANOUT, (i + 1) * FANOUT)));
    } while (level.length > 1);
    this.#root = level[0];
  }

  entriesBefore(bucket: number): number {
    let entries = 0;
    for (let node = this.#nodes[bucket]!; node.parent; node = node.parent) {
      const siblings = node.parent.children!;
      for (let i = 0; siblings[i] !== node; i++) entries += siblings[i].entries;
    }
    return entries;
  }

  /** The bucket with the entry at a position, and the entry's position in it. */
  locate(position: number): { bucket: number; offset: number } {
    let node = this.#root;
    while (node.children) {
      let i = 0;
      while (position >= node.children[i].entries) position -= node.children[i++].entries;
      node = node.children[i];
    }
    return { bucket: node.bucket, offset: position };
  }

  add(bucket: number, entries: number): void {
    for (let node = this.#nodes[bucket]; node; node = node.parent) node.entries += entries;
  }

  /** A bucket has passed some of its entries to a new one after it. */
  split(bucket: number, added: number, entries: number): void {
    let left = this.#nodes[bucket]!;
    let right = this.#nodeFor(added, entries);
    for (;;) {
      left.entries -= right.entries;
      const { parent } = left;
      if (!parent) break;
      const siblings = parent.children!;
      siblings.splice(siblings.indexOf(left) + 1, 0, right);
      right.parent = parent;
      if (siblings.length <= 2 * FANOUT) return;
      left = parent;
      right = adopt(siblings.splice(FANOUT));
    }
    this.#root = adopt([left, right]);
  }

  /** A bucket has passed all its entries to the one before it, and is gone. */
  merge(bucket: number, removed: number): void {
    let node = this.#nodes[removed]!;
    this.add(bucket, node.entries);
    this.add(removed, -node.entries);
    this.#nodes[removed] = undefined;
    while (node.parent!.children!.length === 1) node = node.parent!;
    const siblings = node.parent!.children!;
    siblings.splice(siblings.indexOf(node), 1);
  }

  #nodeFor(bucket: number, entries: number): Node {
    return this.#nodes[bucket] = { entries, parent: undefined, children: undefined, bucket };
  }
}
