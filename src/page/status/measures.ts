/** Sizes and ages, as the page's language writes them. */

const SIZES = [
  ['gigabyte', 1e9],
  ['megabyte', 1e6],
] as const;
const AGES = [
  ['day', 86_400_000],
  ['hour', 3_600_000],
  ['minute', 60_000],
] as const;

export function sizeText(bytes: number, language: string[]): string {
  const [unit, each] = SIZES.find(([, each]) => bytes >= each) ?? ['kilobyte', 1e3];
  const maximumFractionDigits = bytes < each * 10 ? 1 : 0;
  return (bytes / each).toLocaleString(language, { style: 'unit', unit, maximumFractionDigits });
}

/** Less than a minute is "now", as is a time that a change of the clock has put in the future. */
export function ageText(ms: number, language: string[]): string {
  const age = AGES.find(([, each]) => ms >= each);
  // Only in numbers: 47 hours ago is not always "yesterday".
  if (age) return new Intl.RelativeTimeFormat(language).format(-Math.floor(ms / age[1]), age[0]);
  return new Intl.RelativeTimeFormat(language, { numeric: 'auto' }).format(0, 'second');
}
