import type { OutboxEntry } from '../../core/worker-messages.js';
import type { Larder } from '../api.js';
import { conflictChoices, hasChoices } from './conflict-choices.js';
import { button, element, setText } from './element.js';
import type { Row } from './keyed-list.js';
import type { Say, WriteWord } from './write-words.js';

export interface WriteView {
  say: Say<WriteWord>;
  name(write: OutboxEntry): string;
  /** Further lines under the reason. */
  details?(write: OutboxEntry): string[];
}

/** Whether a write stays where it is until someone retries or discards it. */
export const isStuck = ({ state, reason }: OutboxEntry): boolean =>
  state === 'failed' || (state === 'held' && reason !== 'dependency' && reason !== 'signed-out');

/** A merged body that the server refuses is held as a conflict, though the two sides may share no field. */
function reasonToGive({ reason, conflict, reply }: OutboxEntry) {
  const isRefusal =
    reason === 'conflict' &&
    !conflict?.fields.length &&
    reply &&
    ![409, 412].includes(reply.status);
  return isRefusal ? 'refused' : (reason ?? 'pending');
}

export function writeRow(
  { say, ...view }: WriteView,
  act: (action: (outbox: Larder['outbox'], id: string) => Promise<void>) => void,
): Row<OutboxEntry> {
  const name = element('p', { part: 'name' });
  const reason = element('p', { part: 'reason' });
  const detail = element('p', { part: 'detail' });
  const retry = button({ part: 'button retry' }, () => act((outbox, id) => outbox.retry(id)));
  const arrived = button({ part: 'button arrived' }, () =>
    act((outbox, id) => outbox.markArrived(id)),
  );
  const choices = conflictChoices(say, (chosen) => act((outbox, id) => outbox.resolve(id, chosen)));

  // The outbox holds the only copy, so one stray tap must not be enough.
  let armed = false;
  const discard = button({ part: 'button discard' }, () =>
    armed ? act((outbox, id) => outbox.discard(id)) : arm(true),
  );
  discard.addEventListener('blur', () => arm(false));
  function arm(on: boolean) {
    armed = on;
    discard.toggleAttribute('data-armed', on);
    setText(discard, say(on ? 'confirm-discard' : 'discard'));
  }

  const actions = element('div', { class: 'actions', role: 'group' }, retry, arrived, discard);
  const node = element('li', { part: 'write' }, name, reason, choices.node, detail, actions);

  return {
    node,
    update(write) {
      choices.update(write);
      setText(name, view.name(write));
      setText(reason, say(`reason-${reasonToGive(write)}`));
      setText(detail, view.details?.(write).join('\n') ?? '');
      setText(retry, say('retry'));
      setText(arrived, say('arrived'));
      arrived.hidden = write.reason !== 'unsure';
      arm(armed);
      actions.setAttribute('aria-label', view.name(write));
      actions.hidden = !isStuck(write) || hasChoices(write);
      node.toggleAttribute('data-stuck', isStuck(write));
    },
  };
}
