import { byId, html } from '../../ui/html.js';

let running = 0;

/** Marks the page as busy meanwhile, and shows a failure at its top. */
export async function attempt(work: () => Promise<unknown>): Promise<void> {
  const app = byId('app');
  app.ariaBusy = `${++running > 0}`;
  try {
    await work();
  } catch (error) {
    app.querySelector('[role=alert]')?.remove();
    app.prepend(html('p', { role: 'alert' }, (error as Error).message));
  } finally {
    app.ariaBusy = `${--running > 0}`;
  }
}

/** Shows another screen, or this one anew. */
export function go(route = location.hash.slice(1)): void {
  history.pushState(null, '', `#${route}`);
  dispatchEvent(new PopStateEvent('popstate'));
}

export function link(route: string, text: string): HTMLElement {
  const onclick = (event: MouseEvent) => {
    if (event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    go(route);
  };
  return html('a', { href: `#${route}`, onclick }, text);
}

/** A press while the last one is still at work does nothing. */
function oneAtATime(work: () => Promise<unknown>): (event: Event) => void {
  let isAtWork = false;
  return (event) => {
    event.preventDefault();
    if (isAtWork) return;
    isAtWork = true;
    void attempt(() => work().finally(() => (isAtWork = false)));
  };
}

/** After a quick answer, the second click of a double one would land on whatever has come in its place. */
export function ignoreSecondClick(event: MouseEvent): void {
  if (event.detail < 2 || !(event.target as Element).closest('a, button')) return;
  event.preventDefault();
  event.stopPropagation();
}

export const button = (text: string, work: () => Promise<unknown>): HTMLElement =>
  html('button', { type: 'button', onclick: oneAtATime(work) }, text);

/** Offline, the server would refuse a blank field only when its writer had long gone. */
const NOT_BLANK = { required: true, pattern: '.*\\S.*', title: 'Write something here.' };

/** `fields` gives each input's label and first value. */
export function form<Label extends string>(
  fields: Record<Label, string>,
  action: string,
  save: (values: Record<Label, string>) => Promise<unknown>,
  optional: string[] = [],
): HTMLElement {
  const inputs = Object.entries<string>(fields).map(([name, value]) =>
    html(
      'label',
      {},
      name,
      html('input', { name, value, ...(!optional.includes(name) && NOT_BLANK) }),
    ),
  );
  const made = html('form', {}, ...inputs, html('button', {}, action));
  made.onsubmit = oneAtATime(() =>
    save(Object.fromEntries(new FormData(made)) as Record<Label, string>),
  );
  return made;
}

export const row = (...children: (Node | string)[]): HTMLElement =>
  html('div', { className: 'row' }, ...children);
