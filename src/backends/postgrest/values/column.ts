/** What one column's values say of its type, and so how they compare and how a written one is kept. */
import { Doubt, UNKNOWN_QUERY } from '../../../model/doubt.js';
import { Digits, type Json } from '../../../core/json.js';
import { toDeclare, type PostgrestOptions } from '../options.js';
import { textOrder, type TextOrder } from './text-order.js';
import * as types from './values.js';

/** Equal values have equal ones. For all but text, they are in order too. */
export type Comparable = number | bigint | string | boolean;

export interface ColumnFacts {
  /** As in `posts.title`. */
  name: string;
  /** What the server has given for it, nulls too. */
  given: Json[];
  written: Json[];
  runs(): string[][];
  options: PostgrestOptions;
}

const LARGEST_INTEGER = 2 ** 31 - 1;

const isPresent = (value: Json) => value !== null;

function lazy<T>(make: () => T): () => T {
  let made: [T] | undefined;
  return () => (made ??= [make()])[0];
}

export class Column {
  readonly kind: types.Kind | undefined;
  readonly #facts: ColumnFacts;
  readonly #values: Json[];
  readonly #labels?: string[];
  readonly #moments = new Map<string, number | undefined>();
  readonly #operands = new WeakMap<string[], Set<Comparable | undefined>>();

  constructor(facts: ColumnFacts) {
    const declared = facts.options.types?.[facts.name];
    const given = facts.given.filter(isPresent);
    this.#facts = facts;
    this.#values = given.length ? given : facts.written.filter(isPresent);
    this.#labels = Array.isArray(declared) ? declared : undefined;
    const kind = types.kindOf(this.#values);
    // The server never writes a time with a Z, so that is text which an app has put there.
    const isText = kind === 'timestamptz' && given.some((value) => `${value}`.endsWith('Z'));
    this.kind = declared === 'other' ? declared : declared || isText ? 'text' : kind;
  }

  readonly #isUtc = lazy(() => this.#values.every((value) => /(\+00:00|Z)$/.test(`${value}`)));

  readonly #mayBeInteger = lazy(() => this.#values.every((value) => !types.decimalsOf(value)));

  readonly #mayBeSmall = lazy(() => this.#values.every((one) => Math.abs(+one!) < LARGEST_INTEGER));

  /** The decimals of a `numeric(p, s)`, whose values all have as many, and may end in a zero. */
  readonly #scale = lazy(() => {
    const given = this.#facts.given.filter(isPresent);
    const counts = new Set(given.map(types.decimalsOf));
    const isPadded = given.some((value) => /\.\d*0$/.test(`${value}`));
    return counts.size === 1 && isPadded ? [...counts][0] : undefined;
  });

  readonly #mayBeEnum = lazy(() => {
    const { name, options } = this.#facts;
    const distinct = new Set(this.#values);
    return (
      !options.types?.[name] &&
      distinct.size <= 20 &&
      [...distinct].every((value) => /^[\w-]+$/.test(`${value}`))
    );
  });

  readonly text: () => TextOrder = lazy(() =>
    textOrder(this.#facts.runs(), this.#facts.options.collation, this.#mayBeEnum()),
  );

  /** Its values, if they are a few words that come again and again, as an enum's do. */
  readonly seenLabels = lazy(() => {
    const { length } = this.#values;
    const repeats = length >= 2 * new Set(this.#values).size;
    const isLikely = this.kind === 'text' && repeats && this.#mayBeEnum();
    return isLikely ? new Set([...this.#values, ...this.#facts.written]) : undefined;
  });

  /**
   * A time that the server sets as a row is made is later than all before it. So would a null sort,
   * if the column had no default after all.
   */
  readonly isStamp = lazy(
    () =>
      this.kind === 'timestamptz' &&
      this.#facts.given.every((value) => value && Date.parse(`${value}`) <= Date.now() + 60_000),
  );

  /** Whether it could be a foreign key. Nobody's keys are sentences. */
  readonly mayBeKey = lazy(
    () =>
      /^(number|uuid|text)$/.test(this.kind ?? 'text') &&
      ![...this.#values, ...this.#facts.written].some((value) => /\s/.test(`${value}`)),
  );

  get isEnum(): boolean {
    return !!this.#labels;
  }

  /** For a value that is not null, or for a filter's text. Nothing if the server might refuse it. */
  comparable(value: Json): Comparable | undefined {
    const { kind } = this;
    if (kind === 'number' && typeof value === 'number') return value;
    if (typeof value === 'object' && !(value instanceof Digits)) return undefined;
    const text = `${value}`;
    if (this.#labels) return this.#labels.includes(text) ? this.#labels.indexOf(text) : undefined;
    if (kind === 'number') return types.numberOf(text);
    if (kind === 'boolean') return types.booleanOf(text);
    if (kind === 'time') return types.timeOfDay(text);
    if (kind === 'uuid') return types.uuidOf(text);
    if (!types.isMoment(kind)) return kind === 'text' && !text.includes('\0') ? text : undefined;
    if (!this.#moments.has(text))
      this.#moments.set(text, types.momentOf(text, kind!, this.#isUtc()));
    return this.#moments.get(text);
  }

  /** The same for a filter's texts, which the server reads as the column's own type. */
  operands(texts: string[]): Set<Comparable | undefined> {
    if (!this.#operands.has(texts))
      this.#operands.set(texts, new Set(texts.map((text) => this.#operand(text))));
    return this.#operands.get(texts)!;
  }

  #operand(text: string): Comparable | undefined {
    const value = this.comparable(text);
    if (this.kind !== 'number' || !this.#mayBeInteger() || types.isTemporary(text)) return value;
    const isTooLarge = this.#mayBeSmall() && Math.abs(Number(value)) > LARGEST_INTEGER;
    return /^-?\d+$/.test(text) && !isTooLarge ? value : undefined;
  }

  compare(a: Comparable, b: Comparable): number | Doubt {
    if (this.kind !== 'text' || this.#labels) return a < b ? -1 : +(a > b);
    return this.text().compare(a as string, b as string) ?? this.#unordered();
  }

  #unordered(): Doubt {
    const { name, options } = this.#facts;
    const problem = `Nothing tells how the server orders ${name}.`;
    if (options.collation === 'locale' && options.types?.[name]) return UNKNOWN_QUERY;
    return options.collation
      ? toDeclare(problem, `types: { '${name}': 'text' } (or an enum's labels, in order)`)
      : toDeclare(problem, `collation: 'locale' (or 'icu', or 'binary')`);
  }

  /** A written value as the server will give it back. */
  kept(value: Json): Json {
    const { kind } = this;
    const comparable = value === null ? undefined : this.comparable(value);
    if (comparable === undefined || this.#labels || types.isTemporary(value)) return value;
    if (types.isMoment(kind))
      return kind !== 'timestamptz' || this.#isUtc()
        ? types.printMoment(comparable as number, kind!)
        : value;
    if (typeof comparable === 'bigint') return new Digits(`${comparable}`);
    const scale = kind === 'number' ? this.#scale() : undefined;
    return scale ? types.rounded(comparable as number, scale) : comparable;
  }
}
