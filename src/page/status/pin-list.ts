import { clip } from '../widgets/differences.js';
import { element, setText } from '../widgets/element.js';
import { keyedList, type Row } from '../widgets/keyed-list.js';
import type { Say } from '../widgets/write-words.js';
import type { KnownPin } from './known-pins.js';
import { ageText, sizeText } from './measures.js';
import type { Word } from './words.js';

function pinRow(say: Say<Word>, language: () => string[]): Row<KnownPin> {
  const name = element('p', { part: 'pin-name' });
  const detail = element('p', { part: 'pin-detail' });
  const problem = element('p', { part: 'pin-problem' });
  const bar = element('progress', { part: 'pin-progress' });
  const node = element('li', { part: 'pin' }, name, detail, problem, bar);

  function detailOf(known: KnownPin): string {
    if ('progress' in known)
      return say('pin-loading', { size: sizeText(known.progress.bytes, language()) });
    const { bytes, refreshedAt } = known.pin;
    const size = sizeText(bytes, language());
    if (refreshedAt === undefined) return size;
    return say('pin-updated', { size, age: ageText(Date.now() - refreshedAt, language()) });
  }

  function problemOf(known: KnownPin): string {
    if (known.state !== 'incomplete') return '';
    const isFull = known.pin.missing.some(({ reason }) => reason === 'no-room');
    return say(isFull ? 'pin-no-room' : 'pin-incomplete');
  }

  return {
    node,
    update(known) {
      setText(name, clip(known.name));
      setText(detail, detailOf(known));
      setText(problem, problemOf(known));
      bar.hidden = !('progress' in known);
      if (!('progress' in known)) return;
      const { rows, files, totalRows, totalFiles } = known.progress;
      // The rows name the files, so there are two rounds, and one share of both would run backwards.
      const share = totalFiles ? files / totalFiles : rows / (totalRows || 1);
      bar.setAttribute('value', `${share}`);
      bar.setAttribute('aria-label', clip(known.name));
    },
  };
}

/** The user's pins, each with its size and age, or its progress. */
export function pinList(say: Say<Word>, language: () => string[]): Row<KnownPin[]> {
  const title = element('h2', { part: 'pins-title' });
  const list = element('ul');
  const node = element('div', { part: 'pins', hidden: '' }, title, list);
  const show = keyedList<KnownPin>(
    list,
    ({ name }) => name,
    () => pinRow(say, language),
  );
  return {
    node,
    update(pins) {
      node.hidden = !pins.length;
      setText(title, pins.length ? say('pins') : '');
      show(pins);
    },
  };
}
