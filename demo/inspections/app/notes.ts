import { html } from '../../ui/html.js';
import { send } from './api.js';

const PAUSE_MS = 400;

/** A site's notes, which are saved at each pause in the typing. */
export function notesOf(siteId: string, signal: AbortSignal) {
  const field = html('textarea', { id: 'notes', rows: 3, placeholder: 'What did you find?' });
  const state = html('span', { id: 'notes-state', className: 'count' });
  let timer: number | undefined;
  let unsaved: string | undefined;
  let saving = Promise.resolve();

  async function saveLatest(): Promise<void> {
    const notes = unsaved;
    if (notes === undefined) return;
    try {
      await send('PATCH', `/sites/${siteId}`, { notes });
      if (unsaved !== notes) return;
      unsaved = undefined;
      state.textContent = 'Saved';
    } catch (error) {
      state.textContent = `Not saved: ${(error as Error).message}`;
    }
  }

  function save(): void {
    clearTimeout(timer);
    saving = saving.then(saveLatest);
  }

  field.oninput = () => {
    unsaved = field.value;
    state.textContent = 'Saving…';
    clearTimeout(timer);
    timer = setTimeout(save, PAUSE_MS);
  };
  field.onblur = save;
  // A phone may end a page that is out of sight, as it is while the camera is open.
  document.addEventListener('visibilitychange', save, { signal });

  return {
    node: html(
      'section',
      {},
      html('header', {}, html('label', { htmlFor: 'notes' }, 'Notes'), state),
      field,
    ),
    /** What she is typing is newer than any answer. */
    show(notes: string) {
      if (unsaved === undefined && field.value !== notes) field.value = notes;
    },
  };
}
