import type { Inspection, SentRequest, Status } from '../../core/worker-messages.js';
import type { Larder } from '../api.js';
import { button, element, setText } from '../widgets/element.js';
import { mount } from '../widgets/host.js';
import { oneAtATime } from '../widgets/one-at-a-time.js';
import { report } from './report.js';
import { styles } from './styles.js';
import { suggestionView } from './suggestion-view.js';

/** The worker announces no reads, and ages move by themselves. */
const POLL_EVERY = 1000;

/** Makes the panel, and returns the function that opens it. */
export function createPanel(
  larder: Larder,
  inspect: () => Promise<Inspection>,
  requests: SentRequest[],
): () => void {
  const state = element('p', { class: 'facts' });
  const error = element('p', { role: 'alert', part: 'error' });
  let failedAction = '';

  const refresh = oneAtATime(async () => {
    try {
      const [inspection, status, writes] = await Promise.all([
        inspect(),
        larder.status(),
        larder.outbox.list(),
      ]);
      body.update({ ...inspection, writes });
      setText(state, describe(status));
      setText(error, failedAction);
    } catch (cause) {
      setText(error, messageOf(cause));
    }
  });
  const body = report(larder.outbox, refresh);

  function action(label: string, work: () => Promise<void>) {
    const press = async () => {
      failedAction = await work().then(() => '', messageOf);
      await refresh();
    };
    return button({ part: 'button' }, press, label);
  }

  async function markAllStale() {
    const origins = (await inspect()).entries.map(({ url }) => new URL(url).origin);
    for (const origin of new Set(origins)) await larder.invalidate(`${origin}/*`);
  }

  const suggestion = suggestionView(inspect, requests, () => {
    show(body.node);
    panel.focus();
  });

  function show(view: HTMLElement) {
    for (const node of [body.node, suggestion.node]) node.hidden = node !== view;
  }

  async function suggest() {
    failedAction = '';
    show(suggestion.node);
    await suggestion.suggest().catch((cause: unknown) => {
      show(body.node);
      throw cause;
    });
  }

  const title = element('h2', { id: 'title' }, 'Larder inspector');
  const panel = element(
    'section',
    { part: 'panel', role: 'dialog', 'aria-labelledby': 'title', tabindex: '-1', hidden: '' },
    element(
      'header',
      {},
      element('div', {}, title, state),
      button({ part: 'button' }, close, 'Close'),
    ),
    error,
    body.node,
    suggestion.node,
    element(
      'footer',
      {},
      action('Send outbox', () => larder.outbox.flush()),
      action('Mark all stale', markAllStale),
      action('Clear cache', () => larder.clear()),
      action('Suggest a configuration', suggest),
    ),
  );
  panel.addEventListener('keydown', (event) => {
    // Typing in the filter must not set off the app's shortcuts.
    event.stopPropagation();
    if (event.key === 'Escape') close();
  });
  mount('larder-inspector', styles).append(panel);

  let polling: ReturnType<typeof setInterval> | undefined;
  let opener: Element | null = null;

  function close() {
    clearInterval(polling);
    panel.hidden = true;
    if (opener instanceof HTMLElement) opener.focus();
  }

  return () => {
    if (panel.hidden) {
      opener = document.activeElement;
      polling = setInterval(() => document.hidden || refresh(), POLL_EVERY);
      panel.hidden = false;
    }
    panel.focus();
    void refresh();
  };
}

const messageOf = (cause: unknown) => (cause instanceof Error ? cause.message : String(cause));

function describe({ controlled, online, persisted, others }: Status): string {
  return [
    online ? 'Online' : 'Offline',
    !controlled && 'this page is not controlled',
    persisted ? 'storage is persistent' : 'storage may be evicted',
    others > 0 && `other users’ writes: ${others}`,
  ]
    .filter(Boolean)
    .join(' · ');
}
