import { html, redraw } from '../../ui/html.js';
import { MAX_PAGE_SIZE, type Page, type Photo, type Region } from '../contract.js';
import { send, watch } from './api.js';

/** A site's photos, and the button that takes another. */
export function photosOf(region: Region, siteId: string, signal: AbortSignal): HTMLElement {
  const list = html('ul', { id: 'photos' });
  const problem = html('p', { role: 'alert' });
  const camera = html('input', { id: 'camera', type: 'file', accept: 'image/*' });
  // Desktop browsers have the attribute only, and not the property.
  camera.setAttribute('capture', 'environment');

  const fail = (message: string) => void (problem.textContent = message);
  function attempt(write: Promise<void>): void {
    problem.textContent = '';
    write.catch(({ message }: Error) => fail(message));
  }

  camera.onchange = () => {
    for (const file of camera.files ?? []) {
      const form = new FormData();
      // With these, the photo is in the right lists before the server has it.
      form.set('region', region);
      form.set('siteId', siteId);
      form.set('file', file);
      attempt(send('POST', '/photos', form));
    }
    camera.value = '';
  };

  const tileOf = ({ id, url }: Photo, index: number) =>
    html(
      'li',
      {},
      html('img', { src: url, alt: `Photo ${index + 1}` }),
      html(
        'button',
        {
          className: 'plain',
          ariaLabel: `Delete photo ${index + 1}`,
          onclick: () => attempt(send('DELETE', `/photos/${id}`)),
        },
        'Delete',
      ),
    );

  const query = new URLSearchParams({ region, siteId, size: `${MAX_PAGE_SIZE}` });
  watch<Page<Photo>>(`/photos?${query}`, {
    signal,
    fail,
    show({ items }) {
      problem.textContent = '';
      redraw(list, ...items.map(tileOf));
    },
  });
  const take = html('label', { className: 'camera' }, 'Take a photo', camera);
  return html('section', {}, html('header', {}, html('h3', {}, 'Photos'), take), problem, list);
}
