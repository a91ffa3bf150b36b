import type { Conflict } from '../../core/worker-messages.js';

const LONGEST = 120;

export function clip(text: string): string {
  return text.length > LONGEST
    ? `${text.slice(0, LONGEST).replace(/[\ud800-\udbff]$/, '')}…`
    : text;
}

/** Each side's value of the fields that both changed, as text. */
export function differences({ fields, mine, theirs }: Conflict) {
  return fields.map((field) => ({
    field,
    mine: textAt(mine, field),
    theirs: textAt(theirs, field),
  }));
}

function textAt(record: unknown, path: string): string {
  let value = record;
  for (const key of path.split('.')) value = (value as Record<string, unknown> | null)?.[key];
  return clip(typeof value === 'string' ? value : (JSON.stringify(value) ?? ''));
}
