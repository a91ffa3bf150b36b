import type { LoggedRequest } from '../../core/worker-messages.js';
import { element, setText } from '../widgets/element.js';
import type { Row } from '../widgets/keyed-list.js';
import { shortUrl } from '../widgets/short-url.js';
import { age } from './figures.js';
import { sentences } from './sentences.js';

export function requestRow({ method, url }: LoggedRequest): Row<LoggedRequest> {
  const badge = element('span', { class: 'badge' });
  const facts = element('span');
  const reasons = element('p');
  const node = element(
    'li',
    {},
    element('p', { part: 'name' }, `${method} ${shortUrl(url)}`),
    element('p', { class: 'facts' }, badge, facts),
    reasons,
  );

  return {
    node,
    update({ source, status, ms, time, why }) {
      const took = ms !== undefined && `${Math.round(ms)} ms`;
      badge.hidden = !source;
      badge.dataset.kind = source;
      setText(badge, source ?? '');
      setText(facts, [status, took, age(time)].filter(Boolean).join(' · '));
      // The worker may be a release ahead of this script.
      setText(reasons, [...new Set(why)].map((code) => sentences[code] ?? code).join(' '));
    },
  };
}
