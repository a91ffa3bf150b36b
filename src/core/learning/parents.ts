/** Finds real collections for a nested resource's URL, from the lists of its parents. */
import { findRows, idOf, type Envelope } from '../records/shapes.js';
import { whyUnread } from './dialects/study.js';
import type { Ask } from './dialects/trial.js';

const MAX_TRIED = 12;
const MAX_CHOSEN = 3;

/** What the configuration says of the resource at a path, if it has one there. */
export type Declared = (
  path: string,
) => { url: string; id?: string; envelope?: Envelope } | undefined;

function at(base: URL, path: string): URL {
  const url = new URL(base);
  url.pathname = path;
  return url;
}

/** The few with most rows; or else the reason why there are none. */
export async function collectionsAt(
  pattern: URL,
  declared: Declared,
  ask: Ask,
): Promise<URL[] | string> {
  const [, above, name, below] = /^(.*)\/:(\w+)(.*)$/.exec(pattern.pathname) ?? [];
  if (!name) return [pattern];
  const parent = declared(above!);
  const slash = (parent?.url ?? pattern.pathname).endsWith('/') ? '/' : '';
  const lists = await collectionsAt(at(pattern, above + slash), declared, ask);
  if (typeof lists === 'string') return lists;

  const candidates: URL[] = [];
  let problem = 'it has no rows';
  for (const list of lists) {
    const reply = await ask(list);
    const rows = reply?.status === 200 && findRows(reply.body, parent?.envelope?.list)?.rows;
    if (!rows) problem = whyUnread(reply);
    const keys = (rows || []).flatMap((row) => idOf(row, parent?.id) ?? []);
    const path = list.pathname.replace(/\/$/, '');
    candidates.push(...keys.map((key) => at(list, `${path}/${encodeURIComponent(key)}${below}`)));
  }
  if (!candidates.length) return `${above} gave no key for :${name}: ${problem}`;

  const envelope = declared(pattern.pathname)?.envelope;
  const sized = await Promise.all(
    candidates.slice(0, MAX_TRIED).map(async (url) => {
      const size = findRows((await ask(url))?.body, envelope?.list)?.rows.length;
      return { url, size: size ?? -1 };
    }),
  );
  return sized
    .sort((a, b) => b.size - a.size)
    .slice(0, MAX_CHOSEN)
    .map(({ url }) => url);
}
