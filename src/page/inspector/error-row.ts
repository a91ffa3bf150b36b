import type { LoggedError } from '../../core/worker-messages.js';
import { element, setText } from '../widgets/element.js';
import type { Row } from '../widgets/keyed-list.js';
import { age } from './figures.js';
import { errorReasons } from './error-reasons.js';

export function errorRow({ kind }: LoggedError): Row<LoggedError> {
  // The worker may be a release ahead of this script.
  const [what, why] = errorReasons[kind] ?? [kind, ''];
  const facts = element('p', { class: 'facts' });
  return {
    node: element('li', {}, element('p', { part: 'name' }, what), facts, element('p', {}, why)),
    update({ error, count, time }) {
      setText(facts, [error, count > 1 && `${count} times`, age(time)].filter(Boolean).join(' · '));
    },
  };
}
