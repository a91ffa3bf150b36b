import type { OutboxEntry } from '../../core/worker-messages.js';
import type { Larder } from '../api.js';
import { button, element, setText } from './element.js';
import { keyedList, type Row } from './keyed-list.js';
import { isStuck, writeRow, type WriteView } from './write-row.js';

/** An outbox may hold thousands. */
const SHOWN = 50;

/** A download has begun long before this. */
const DOWNLOAD_MS = 60_000;

async function download(outbox: Larder['outbox']): Promise<void> {
  const href = URL.createObjectURL(new Blob([await outbox.export()], { type: 'application/json' }));
  element('a', {
    href,
    download: `unsaved-changes-${new Date().toISOString().slice(0, 10)}.json`,
  }).click();
  setTimeout(() => URL.revokeObjectURL(href), DOWNLOAD_MS);
}

/** The outbox, with the writes that need a decision first. */
export function writeList(
  outbox: Larder['outbox'],
  view: WriteView,
  changed: () => void,
): Row<OutboxEntry[]> {
  const list = element('ul');
  const note = element('p', { class: 'note', part: 'note' });
  const error = element('p', { role: 'alert', part: 'error' });
  const save = button({ part: 'button export' }, () => act(() => download(outbox)));
  const footer = element('div', { class: 'footer' }, save);
  const node = element('div', { tabindex: '-1' }, error, list, note, footer);

  async function act(action: () => Promise<void>) {
    setText(error, '');
    try {
      await action();
    } catch (cause) {
      console.error(cause);
      setText(error, view.say('error'));
    }
    changed();
  }

  const show = keyedList<OutboxEntry>(
    list,
    ({ id }) => id,
    ({ id }) =>
      writeRow(view, (action) => {
        // The pressed button is about to go, and the keyboard's place would go with it.
        node.focus({ preventScroll: true });
        void act(() => action(outbox, id));
      }),
  );

  return {
    node,
    update(writes) {
      const ordered = [...writes.filter(isStuck), ...writes.filter((write) => !isStuck(write))];
      const more = writes.length - SHOWN;
      show(ordered.slice(0, SHOWN));
      setText(note, more > 0 ? view.say('more', { n: more }) : view.say('empty'));
      setText(save, view.say('export'));
      footer.hidden = !writes.length;
      note.hidden = writes.length > 0 && more <= 0;
    },
  };
}
