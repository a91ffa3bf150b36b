import { NAMING_FIELDS, type OutboxEntry } from '../../core/worker-messages.js';
import { clip } from '../widgets/differences.js';
import { shortUrl } from '../widgets/short-url.js';
import type { Say } from '../widgets/write-words.js';
import type { Word } from './words.js';

/** Calls a write what its author would: by the record's title, or failing that by its resource or its URL. */
export function writeName(
  { method, url, body, kind, name, resource }: OutboxEntry,
  say: Say<Word>,
): string {
  const title = NAMING_FIELDS.map(
    (field) => (body as Record<string, unknown> | null)?.[field],
  ).find((value): value is string => typeof value === 'string' && value.trim() !== '');
  const verb = kind ?? (method === 'POST' ? 'create' : method === 'DELETE' ? 'delete' : 'update');
  return say(verb, { name: clip(name ?? title ?? resource ?? shortUrl(url)) });
}
