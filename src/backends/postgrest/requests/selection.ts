/** What a URL selects: columns, embedded tables, filters, order and a window. */
import { giveUp } from '../../../model/doubt.js';
import { everything, type Embed, type Selection, type Term } from '../../../model/selection.js';
import { isGroupName, NAME, parseFilter, splitList, unquoted } from './filters.js';

/** Parameters of a write. */
const NOT_FILTERS = ['select', 'columns', 'on_conflict'];

const FIELD = new RegExp(`^(?:(${NAME}):)?(\\*|${NAME})((?:!${NAME})*)(?:\\((.*)\\))?$`, 'su');
const TERM = new RegExp(`^(${NAME})(?:\\.(asc|desc))?(?:\\.nulls(first|last))?$`, 'u');

function parseFields(list: string): Selection {
  const selection = everything();
  for (const field of list ? splitList(list) : []) {
    const [, alias, quoted, marks, inner] = FIELD.exec(field.trim()) ?? giveUp();
    const name = unquoted(quoted!);
    const as = alias ? unquoted(alias) : name;
    const hints = marks!.split('!').slice(1).map(unquoted);
    const [hint, another] = hints.filter((mark) => mark !== 'inner' && mark !== 'left');
    const isAggregate = inner === '' && /^(count|sum|avg|min|max)$/.test(name);
    if (another || isAggregate || (inner === undefined ? marks : name === '*')) giveUp();
    if (inner === undefined) selection.columns.push({ column: name, as });
    else {
      const isInner = hints.includes('inner');
      selection.embeds.push({ as, name, hint, isInner, selection: parseFields(inner) });
    }
  }
  return selection;
}

function parseTerm(term: string): Term {
  const [, name, direction, nulls] = TERM.exec(term) ?? giveUp();
  const isDescending = direction === 'desc';
  return {
    column: unquoted(name!),
    isDescending,
    nullsFirst: nulls ? nulls === 'first' : isDescending,
  };
}

function applyParameter(selection: Selection, name: string, value: string): void {
  const [, first, rest] = (!isGroupName(name) && /^([^."]+)\.(.+)$/.exec(name)) || [];
  if (first) {
    const named = selection.embeds.filter((embed) => embed.as === first || embed.name === first);
    applyParameter(named.length === 1 ? named[0]!.selection : giveUp(), rest!, value);
  } else if (name === 'order') selection.order = value.split(',').map(parseTerm);
  else if (name === 'limit' || name === 'offset')
    selection[name] = /^\d{1,9}$/.test(value) ? Number(value) : giveUp();
  // With an embed's name, it asks whether that is empty.
  else if (selection.embeds.some(({ as }) => as === name)) giveUp();
  else selection.filters.push(parseFilter(name, value));
}

/** With `fields`, the URL's own `select` is passed over. */
export function parseSelection({ searchParams, search }: URL, fields?: string): Selection {
  // The server splits parameters at a semicolon too.
  if (search.includes(';')) giveUp();
  const selection = parseFields(fields ?? (searchParams.get('select') || '*'));
  for (const [name, value] of searchParams) {
    const isSingular = /(^|\.)(select|order|limit|offset)$/.test(name);
    if (isSingular && searchParams.getAll(name).length > 1) giveUp();
    const isPassedOver = fields !== undefined && name.includes('.') && !isGroupName(name);
    if (!NOT_FILTERS.includes(name) && !isPassedOver) applyParameter(selection, name, value);
  }
  return selection;
}

/** As in `comments(count)`. */
export const isCount = ({ columns, embeds }: Selection): boolean =>
  !embeds.length && columns.length === 1 && columns[0]!.column === 'count';

/** Equal for embeds that go by one relationship. */
export const routeOf = ({ name, hint = '' }: Embed): string => `${name}!${hint}`;
