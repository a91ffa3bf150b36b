import type { Observation } from '../../core/worker-messages.js';
import { element, setText } from '../widgets/element.js';
import type { Row } from '../widgets/keyed-list.js';

export function observationRow({ resource }: Observation): Row<Observation> {
  const text = element('p');
  return {
    node: element('li', {}, element('p', { part: 'name' }, resource), text),
    update: ({ facts }) => setText(text, facts.join(' ') || 'Nothing yet.'),
  };
}
