import type { Pin, PinProgress } from '../../../src/core/worker-messages.js';
import { counted, html } from '../../ui/html.js';
import { REGIONS, type Region } from '../contract.js';

function describe(pin?: Pin): string {
  if (!pin) return 'Not on this device yet.';
  if (!pin.complete) return 'Only a part is on this device.';
  return `Ready offline: ${counted(pin.rows, 'record')} and ${counted(pin.files, 'file')}.`;
}

/** Pins a region: its sites and photos, and the files that they name. */
export function regionDownload(region: Region): HTMLElement {
  const name = `${REGIONS[region]} region`;
  const urls = [`/api/sites?region=${region}`, `/api/photos?region=${region}`];
  let controller: AbortController | undefined;

  const note = html('p');
  const bar = html('progress', { hidden: true, ariaLabel: `Download of the ${name}` });
  const button = html('button', {
    onclick: () => (controller ? controller.abort() : download().catch(fail)),
  });
  const remove = html(
    'button',
    { className: 'plain', onclick: () => larder.pins.remove(name).catch(fail) },
    'Remove',
  );

  function fail({ message }: Error): void {
    note.textContent = message;
  }

  async function showPin(): Promise<void> {
    const pin = (await larder.pins.list()).find((pin) => pin.name === name);
    if (controller) return;
    note.textContent = describe(pin);
    button.textContent = pin?.complete ? 'Refresh' : pin ? 'Resume' : 'Download';
    button.classList.toggle('primary', !pin?.complete);
    button.hidden = false;
    remove.hidden = !pin;
    bar.hidden = true;
  }

  /** The files come after the records, and take most of the time. */
  function onProgress({ rows, files, totalFiles }: PinProgress): void {
    note.textContent = totalFiles
      ? `${files} of ${counted(totalFiles, 'file')}…`
      : `${counted(rows, 'record')}…`;
    if (totalFiles) bar.value = files / totalFiles;
  }

  async function download(): Promise<void> {
    const { signal } = (controller = new AbortController());
    note.textContent = 'Starting…';
    button.textContent = 'Cancel';
    button.classList.remove('primary');
    remove.hidden = true;
    bar.removeAttribute('value');
    bar.hidden = false;
    try {
      // Adding a pin that is there already refreshes it.
      await larder.pins.add(name, urls, { onProgress, signal });
    } catch (error) {
      if (!signal.aborted) throw error;
    } finally {
      controller = undefined;
      await showPin();
    }
  }

  // Larder also refreshes a pin by itself, and another tab may remove it.
  larder.on('pin', (event) => event.name === name && event.done && showPin().catch(fail));
  button.hidden = remove.hidden = true;
  showPin().catch(fail);
  return html('div', { className: 'download' }, note, remove, button, bar);
}
