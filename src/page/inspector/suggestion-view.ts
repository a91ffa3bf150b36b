import type { Inspection, SentRequest } from '../../core/worker-messages.js';
import { button, element, setText } from '../widgets/element.js';

export interface SuggestionView {
  node: HTMLElement;
  /** Rejects with the reason if there is nothing to suggest. */
  suggest(): Promise<void>;
}

/** The suggested larder-sw.js, with a button that copies it. */
export function suggestionView(
  inspect: () => Promise<Inspection>,
  requests: SentRequest[],
  back: () => void,
): SuggestionView {
  const progress = element('p', { class: 'note', role: 'status' });
  const code = element('pre', { tabindex: '0', role: 'region', 'aria-label': 'larder-sw.js' });
  const copyButton = button({ part: 'button' }, copy, 'Copy');
  const say = (text: string) => setText(progress, text);
  let working: Promise<void> | undefined;

  async function copy() {
    try {
      await navigator.clipboard.writeText(code.textContent);
      say('Copied. Save it as larder-sw.js.');
    } catch {
      getSelection()?.selectAllChildren(code);
      say('The browser did not allow that. Copy the selected text yourself.');
    }
  }

  async function suggest(): Promise<void> {
    code.hidden = copyButton.hidden = true;
    say('Starting.');
    const script = await import('./suggestion.js').catch(() => {
      throw new Error('The script for this could not be loaded. Go online, and reload the page.');
    });
    setText(code, `${await script.suggest(inspect, requests, say)}\n`);
    code.hidden = copyButton.hidden = false;
  }

  const actions = element(
    'div',
    { class: 'actions' },
    copyButton,
    button({ part: 'button' }, back, 'Back'),
  );
  return {
    node: element('div', { class: 'suggestion', hidden: '' }, progress, code, actions),
    suggest: () => (working ??= suggest().finally(() => (working = undefined))),
  };
}
