// The naive twin of CarmiMap: a sorted array of [key, value], searched from end to end.

export class Oracle {
  entries = [];

  constructor(keys = [], values) {
    this.entries = Array.from(keys, (key, i) => [key === 0 ? 0 : key, values ? values[i] : i]);
    this.entries.sort(([a], [b]) => (a < b ? -1 : a > b ? 1 : 0));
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
    return this.entries.findLast(([stored]) => stored <= key);
  }

  ceiling(key) {
    return this.entries.find(([stored]) => stored >= key);
  }

  range({ gte, gt, lte, lt, reverse, limit } = {}) {
    const inside = this.entries.filter(([key]) =>
      !(key < gte || key <= gt || key > lte || key >= lt)
    );
    return (reverse ? inside.reverse() : inside).slice(0, limit);
  }

  insert(key, value) {
    const place = this.entries.findLastIndex(([stored]) => stored <= key) + 1;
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
