import { button, element, setText } from '../widgets/element.js';
import type { State } from './summary.js';
import { keepClear } from './keep-clear.js';

/** A draining outbox changes its count faster than anyone could listen to it. */
const ANNOUNCE_AFTER = 500;

/** The pill, the panel that it opens, and the live region that speaks for both and for `offer`. */
export function indicator(
  root: ShadowRoot,
  content: HTMLElement[],
  offer: HTMLElement,
  changed: () => void,
) {
  const label = element('span', { part: 'label', id: 'label' });
  const panel = element('div', { part: 'panel', id: 'panel', role: 'group' }, ...content);
  const pill = button({ part: 'summary', 'aria-controls': 'panel' }, () => {
    setOpen(!isOpen());
    changed();
  });
  const box = element('div', { part: 'indicator', hidden: '' }, pill, panel, offer);
  // Outside the box: a live region that appears together with its text is often not read out.
  const live = element('div', { role: 'status' });
  pill.append(element('span', { part: 'dot' }), label);
  panel.setAttribute('aria-labelledby', 'label');
  root.append(box, live);

  const isOpen = () => !panel.hidden;
  function setOpen(open: boolean) {
    panel.hidden = !open;
    pill.setAttribute('aria-expanded', String(open));
  }
  setOpen(false);

  let cameFrom: EventTarget | null = null;
  box.addEventListener('focusin', ({ relatedTarget }) => {
    if (!box.contains(relatedTarget as Node | null)) cameFrom = relatedTarget;
  });
  box.addEventListener('keydown', (event) => {
    if (event.key !== 'Escape' || !isOpen()) return;
    event.stopPropagation();
    setOpen(false);
    pill.focus();
  });
  // On a phone the panel covers much of the app.
  addEventListener('pointerdown', (event) => {
    if (!event.composedPath().includes(box)) setOpen(false);
  });

  const place = keepClear(box, pill, isOpen);
  let announced = '';
  let announcement: ReturnType<typeof setTimeout> | undefined;
  function show({ state, text }: { state: State; text: string }, offered: string) {
    const isIdle = state === 'idle';
    const losesFocus = offer.contains(root.activeElement) ? !offered : isIdle && root.activeElement;
    if (losesFocus && cameFrom instanceof HTMLElement) cameFrom.focus({ preventScroll: true });
    if (isIdle) setOpen(false);
    pill.hidden = isIdle;
    box.hidden = isIdle && !offered;
    root.host.setAttribute('state', state);
    setText(label, text);
    place();
    const line = [text, offered].filter(Boolean).join(' · ');
    if (line === announced) return;
    announced = line;
    clearTimeout(announcement);
    announcement = setTimeout(() => setText(live, line), ANNOUNCE_AFTER);
  }

  return { show, isOpen };
}
