import type { Inspection } from '../../core/worker-messages.js';
import { element, setText } from '../widgets/element.js';
import type { Row } from '../widgets/keyed-list.js';
import { shortUrl } from '../widgets/short-url.js';
import { age, size } from './figures.js';

export type InspectedEntry = Inspection['entries'][number];

export function entryRow({ url }: InspectedEntry): Row<InspectedEntry> {
  const badge = element('span', { class: 'badge', 'data-kind': 'stale' }, 'stale');
  const facts = element('span');
  const node = element(
    'li',
    {},
    element('p', { part: 'name' }, shortUrl(url)),
    element('p', { class: 'facts' }, badge, facts),
  );

  return {
    node,
    update(entry) {
      badge.hidden = !entry.stale;
      setText(facts, `${size(entry.size)} · stored ${age(entry.time)}`);
    },
  };
}
