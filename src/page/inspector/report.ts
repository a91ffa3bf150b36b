import type {
  Inspection,
  LoggedError,
  LoggedRequest,
  Observation,
  OutboxEntry,
} from '../../core/worker-messages.js';
import type { Larder } from '../api.js';
import { element, setText } from '../widgets/element.js';
import { keyedList, type Row } from '../widgets/keyed-list.js';
import { writeList } from '../widgets/write-list.js';
import { type InspectedEntry, entryRow } from './entry-row.js';
import { hitRate, size } from './figures.js';
import { errorRow } from './error-row.js';
import { observationRow } from './observation-row.js';
import { requestRow } from './request-row.js';
import { tabs } from './tabs.js';
import { writeView } from './write-view.js';

export interface Findings extends Inspection {
  writes: OutboxEntry[];
}

const MAX_ENTRIES = 500;

const FIGURES: Record<string, (findings: Findings) => string> = {
  Entries: ({ entries }) => String(entries.length),
  Size: ({ entries }) => size(entries.reduce((sum, entry) => sum + entry.size, 0)),
  'Hit rate': ({ requests }) => hitRate(requests),
  Outbox: ({ writes }) => String(writes.length),
};

/** The figures, and the lists under a filter. */
export function report(outbox: Larder['outbox'], changed: () => void): Row<Findings> {
  const figures = Object.entries(FIGURES).map(([name, of]) => ({ name, of, value: element('dd') }));
  const filter = element('input', { type: 'search', placeholder: 'Filter by URL' });
  filter.setAttribute('aria-label', filter.placeholder);
  filter.addEventListener('input', changed);

  const requests = section<LoggedRequest>(({ time, url }) => `${time} ${url}`, requestRow);
  const entries = section<InspectedEntry>(({ url }) => url, entryRow);
  const toleratedErrors = section<LoggedError>(({ kind }) => kind, errorRow);
  const observed = section<Observation>(({ resource }) => resource, observationRow);
  const writes = writeList(outbox, writeView, changed);
  const cells = figures.map(({ name, value }) =>
    element('div', {}, element('dt', {}, name), value),
  );

  return {
    node: element(
      'div',
      { class: 'report' },
      element('dl', {}, ...cells),
      filter,
      ...tabs({
        Requests: requests.node,
        Entries: entries.node,
        Observed: observed.node,
        Failures: toleratedErrors.node,
        Outbox: writes.node,
      }),
    ),
    update(findings) {
      const wanted = filter.value.trim().toLowerCase();
      const matches = ({ url }: { url: string }) => url.toLowerCase().includes(wanted);
      const found = findings.entries.filter(matches).sort((a, b) => b.used - a.used);
      const unlisted = found.length - MAX_ENTRIES;

      for (const { of, value } of figures) setText(value, of(findings));
      requests.show(
        findings.requests.filter(matches).reverse(),
        'Requests are listed from the last time the worker started.',
      );
      entries.show(
        found.slice(0, MAX_ENTRIES),
        unlisted > 0 ? `And ${unlisted} more, used less recently.` : '',
      );
      observed.show(
        findings.observed?.filter(matches) ?? [],
        'This is what each resource’s server has been seen to do.',
      );
      // A worker that is a release behind lists none.
      toleratedErrors.show(
        findings.toleratedErrors ?? [],
        'These are failures that the worker let pass, since it last started.',
      );
      writes.update(findings.writes.filter(matches));
    },
  };
}

function section<T>(keyOf: (item: T) => string, makeRow: (item: T) => Row<T>) {
  const list = element('ul');
  const note = element('p', { class: 'note' });
  const showRows = keyedList(list, keyOf, makeRow);
  return {
    node: element('div', {}, list, note),
    show(items: T[], footnote: string) {
      showRows(items);
      setText(note, items.length > 0 ? footnote : `None. ${footnote}`);
    },
  };
}
