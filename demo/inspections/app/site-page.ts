import { html } from '../../ui/html.js';
import type { Site } from '../contract.js';
import { send, watch } from './api.js';
import { notesOf } from './notes.js';
import { photosOf } from './photos.js';
import { hrefWith, type Route } from './route.js';

export function sitePage({ region, site: id }: Route, signal: AbortSignal): Node[] {
  const title = html('h2');
  const problem = html('p', { role: 'alert' });
  const plan = html('img', {
    id: 'plan',
    alt: 'The plan of the ground floor',
    width: 640,
    height: 300,
  });
  const done = html('input', { id: 'done', type: 'checkbox' });
  const notes = notesOf(id, signal);
  const details = html(
    'div',
    { className: 'site', hidden: true },
    html('header', {}, title, html('label', {}, done, 'Done')),
    plan,
    notes.node,
    photosOf(region, id, signal),
  );

  done.onchange = () =>
    send('PATCH', `/sites/${id}`, { status: done.checked ? 'done' : 'due' }).catch(
      ({ message }: Error) => {
        done.checked = !done.checked;
        problem.textContent = message;
      },
    );

  watch<Site>(`/sites/${encodeURIComponent(id)}`, {
    signal,
    show(site) {
      title.textContent = site.name;
      if (plan.getAttribute('src') !== site.planUrl) plan.src = site.planUrl;
      done.checked = site.status === 'done';
      notes.show(site.notes);
      problem.textContent = '';
      details.hidden = false;
    },
    fail(message) {
      problem.textContent = message;
      details.hidden = true;
    },
  });
  return [html('a', { id: 'back', href: hrefWith({ site: '' }) }, '← Sites'), problem, details];
}
