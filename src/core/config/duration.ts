/** `'500ms'`, `'30s'`, `'5m'`, `'1h'`, `'7d'`, or a number of milliseconds. */
export type Duration = number | `${number}${'ms' | 's' | 'm' | 'h' | 'd'}`;

const UNITS: Record<string, number> = { ms: 1, s: 1e3, m: 6e4, h: 36e5, d: 864e5 };

/** `undefined` for anything that is not a duration. */
export function milliseconds(value: unknown): number | undefined {
  if (typeof value === 'number') return value >= 0 ? value : undefined;
  const [, amount, unit] =
    (typeof value === 'string' && /^(\d*\.?\d+)(ms|[smhd])$/.exec(value)) || [];
  return unit ? Number(amount) * UNITS[unit]! : undefined;
}
