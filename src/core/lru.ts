/** A map that keeps its keys in order of use and knows their total size. */
export class Lru<K, V> {
  readonly #items = new Map<K, { value: V; size: number }>();
  bytes = 0;

  /** Counts as a use. */
  get(key: K): V | undefined {
    const item = this.#items.get(key);
    if (!item) return undefined;
    this.#items.delete(key);
    this.#items.set(key, item);
    return item.value;
  }

  peek(key: K): V | undefined {
    return this.#items.get(key)?.value;
  }

  /** Least recently used first. */
  values(): V[] {
    return Array.from(this.#items.values(), ({ value }) => value);
  }

  set(key: K, value: V, size: number): void {
    this.delete(key);
    this.#items.set(key, { value, size });
    this.bytes += size;
  }

  delete(key: K): void {
    this.bytes -= this.#items.get(key)?.size ?? 0;
    this.#items.delete(key);
  }

  /** Removes and returns the least recently used items, until the rest fit. */
  trim(maxCount: number, maxBytes: number): [K, V][] {
    const evicted: [K, V][] = [];
    for (const [key, { value }] of this.#items) {
      if (this.#items.size <= maxCount && this.bytes <= maxBytes) break;
      this.delete(key);
      evicted.push([key, value]);
    }
    return evicted;
  }
}
