// The naive twin of CarmiMap: a sorted array of [key, value], searched from end to end.

const encoder = new TextEncoder();
const sortables = new Map();

/** Something that `<` orders as the key. For text: its UTF-8, a character for each byte. */
function sortable(key) {
  if (typeof key !== "string") return key;
  if (!sortables.has(key)) sortables.set(key, String.fromCharCode(...encoder.encode(key)));
  return sortables.get(key);
}

function below(a, b) {
  return sortable(a) < sortable(b);
}

function atMost(a, b) {
  return sortable(a) <= sortable(b);
}

export class Oracle {
  entries = [];

  constructor(keys = [], values) {
    this.entries = Array.from(keys, (key, i) => [key === 0 ? 0 : key, values ? values[i] : i]);
    this.entries.sort(([a], [b]) => below(b, a) - below(a, b));
  }

  get size() {
    return this.entries.length;
  }

  getAll(key) {
    return this.entries.filter(([stored]) => stored == key).map(([, value]) => value);
  }

  get(key) {
    return this.getAll(key)[0];
  }

  floor(key) {
    return this.entries.findLast(([stored]) => atMost(stored, key));
  }

  ceiling(key) {
    return this.entries.find(([stored]) => atMost(key, stored));
  }

  rank(key) {
    return this.entries.filter(([stored]) => below(stored, key)).length;
  }

  range({ gte, gt, lte, lt, prefix, reverse, limit } = {}) {
    const inside = this.entries.filter(([key]) =>
      !(below(key, gte) || atMost(key, gt) || below(lte, key) || atMost(lt, key)) &&
      (prefix === undefined || key.startsWith(prefix))
    );
    return (reverse ? inside.reverse() : inside).slice(0, limit);
  }

  insert(key, value) {
    const place = this.entries.findLastIndex(([stored]) => atMost(stored, key)) + 1;
    this.entries.splice(place, 0, [key === 0 ? 0 : key, value]);
  }

  delete(key) {
    const before = this.size;
    this.entries = this.entries.filter(([stored]) => stored != key);
    return this.size < before;
  }

  set(key, value) {
    this.delete(key);
    this.insert(key, value);
  }
}
