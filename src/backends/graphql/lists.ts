/** Which writes bear on a list, and what they make of its rows. */
import { field, isRow, printJson, sameJson, type Json, type Row } from '../../core/json.js';
import type { Field } from '../../core/protocols/graphql/operation.js';
import { Item, type Value } from './graph.js';
import type { Change, Move, Overlay } from './overlay.js';

/** What a read learns of the writes as it goes. */
export interface Ledger {
  overlay: Overlay;
  /** The answer shows this write. */
  show(change: Change): void;
  /** The answer may lack something that this write does. */
  doubt(change: Change, advice?: string): void;
  /** The moves whose records lack a field that the read selects, each with any advice. */
  unreadable: Map<Move, string | undefined>;
}

/** Where a list is: the nearest record above it, or the root, and the cells that lead from there to its holder. */
export interface ListLocation {
  owner: Item;
  path: string[];
  holder: Item;
}

/** A list as one reply had it. */
export interface List {
  place: ListLocation;
  field: Field;
  /** Its arguments, but for those that page a connection. */
  filters: Row;
  rank: number;
  rows: Value[];
}

/** These names are guesses, which only mark an answer. */
const SEARCHES = /"(q|query|search\w*|text|term|keywords?)":"/i;
const PAGES = /"(first|last|after|before|limit|offset|skip|take|page\w*|per_?page|cursor)":/i;

/** The arguments of a list, and of the objects without a key around it, as in `todos(limit: 5) { items }`. */
const argumentsOf = ({ place, filters }: List): string =>
  place.path.map((cell) => cell.replace(/^\w+/, '')).join('') + printJson(filters);

const withoutNulls = (row: Row) => Object.entries(row).filter(([, value]) => value !== null);

/** Whether every condition of `wide` is one of `narrow`; `undefined` if `narrow` is silent on one. */
function isWithin(narrow: Json | undefined, wide: Json): boolean | undefined {
  if (narrow == null) return isRow(wide) && !withoutNulls(wide).length ? true : undefined;
  if (!isRow(narrow) || !isRow(wide))
    // An `ID` may be given as a number or as text.
    return (
      sameJson(narrow, wide) || (typeof wide !== 'object' && `${narrow as string}` === `${wide}`)
    );
  const verdicts = withoutNulls(wide).map(([name, value]) => isWithin(field(narrow, name), value));
  if (verdicts.includes(false)) return false;
  return verdicts.includes(undefined) ? undefined : true;
}

/** A record enters each list that asks no more than `when`, and leaves each that asks at least that. */
function concerns({ kind, when }: Move, { filters }: List): boolean | undefined {
  return kind === 'enters' ? isWithin(when, filters) : !!isWithin(filters, when);
}

/** `undefined` if the list's holder may be the move's, and has no key to tell by. */
function isAt(
  overlay: Overlay,
  move: Move,
  { owner, path, holder }: ListLocation,
): boolean | undefined {
  let [from, steps] = [move.owner, move.path.slice(0, -1)];
  // `viewer.todos` is a list of whichever record `viewer` is, by any way to that.
  let at: Value | undefined = from;
  for (const [i, step] of move.path.slice(0, -1).entries()) {
    at = at instanceof Item ? overlay.versionsOf(at, step)?.[0]?.value : undefined;
    if (at instanceof Item && at.key !== undefined)
      [from, steps] = [at, move.path.slice(i + 1, -1)];
  }
  if (from === owner && `${steps}` === `${path}`) return true;
  if (
    owner === overlay.graph.root &&
    `${move.path.slice(0, -1)}` === `${path}` &&
    move.owner === owner
  )
    return true;
  if (holder === overlay.graph.root || (from === overlay.graph.root && !steps.length)) return false;
  const isKnown = holder.key !== undefined && !steps.length;
  return isKnown || (holder.type && !steps.length && from.type && holder.type !== from.type)
    ? false
    : undefined;
}

/** The row that a create may have made, if the server has had it and its reply was lost. */
function mayHoldDuplicate(
  overlay: Overlay,
  { change, record }: Move,
  { rows, rank }: List,
): boolean {
  const { write, created, edited } = change;
  if (
    write.state !== 'pending' ||
    !write.mayHaveArrived ||
    rank < write.time ||
    !created.has(record)
  )
    return false;
  const texts = (edited.get(record) ?? []).flatMap((name) => {
    const value = overlay.edits.get(record)?.get(name)?.at(-1)?.value;
    // The server has a clock of its own.
    return typeof value === 'string' && !/^\d{4}-\d\d/.test(value) ? [{ name, value }] : [];
  });
  return rows.some((row) => {
    if (!(row instanceof Item) || row === record || (row.type && row.type !== record.type))
      return false;
    const shared = texts.filter(({ name }) => row.cells.has(name));
    return shared.every(
      ({ name, value }) => `${row.newest(name) as string}`.trim() === value.trim(),
    );
  });
}

/** Marks the writes that may change a list, and say nothing of it. */
function doubtSilent({ overlay, doubt }: Ledger, list: List): void {
  const { rows, rank, field: asked } = list;
  const types = new Set(rows.map((row) => (row instanceof Item ? row.type : undefined)));
  const mayHold = ({ type }: Item) =>
    !rows.length || !type || types.has(type) || types.has(undefined);
  const text = argumentsOf(list).toLowerCase().replaceAll('_', '');
  const bearsOn = (name: string) =>
    SEARCHES.test(text) || text.includes(name.toLowerCase().replaceAll('_', ''));

  for (const change of text === '{}' ? overlay.resizers : overlay.changes) {
    if (change.rank <= rank || change.moves.some(({ path }) => path.at(-1) === asked.name))
      continue;
    const made = !change.moves.length && [...change.created].find(mayHold);
    if (made)
      doubt(
        change,
        `A mutation makes a ${made.type ?? 'record'}, and does not say which lists it enters. In its declaration, call enters(record, '${asked.name}').`,
      );
    else if (
      text !== '{}' &&
      [...change.edited].some(([record, names]) => mayHold(record) && names.some(bearsOn))
    )
      doubt(change);
  }
  const { owner } = list.place;
  for (const { change, record, target } of overlay.links) {
    const isDeclared = change.moves.some(
      (move) => move.owner.type === target.type && move.owner.key !== undefined,
    );
    if (change.rank <= rank || isDeclared || owner.key === undefined || owner.type !== target.type)
      continue;
    if (mayHold(record) && rows.includes(record) !== (owner === target))
      doubt(
        change,
        `A mutation links a record to a ${target.type}. If that changes its ${asked.name}, declare it with enters() or leaves(), and their option "of".`,
      );
  }
  // A row with no key may be any record.
  const nameless = rows.filter((row): row is Item => row instanceof Item && row.key === undefined);
  if (nameless.length)
    for (const [record, change] of overlay.deletions)
      if (change.rank > rank && nameless.some(({ type }) => !type || type === record.type))
        doubt(change);
}

/** Marks the moves that name a field which has turned out to be no list, such as an object around one. */
export function doubtMisplaced(
  { overlay, doubt }: Pick<Ledger, 'overlay' | 'doubt'>,
  place: ListLocation,
  { name }: Field,
  rank: number,
): void {
  for (const move of overlay.moves.get(name) ?? [])
    if (move.change.rank > rank && isAt(overlay, move, place) !== false) doubt(move.change);
}

/** One thing that is to be done to a list. */
export type Step = Move | { kind: 'deleted'; change: Change; record: Item };

/** What the writes since its reply do to a list, in order. It marks those of which that cannot be told. */
export function stepsFor(ledger: Ledger, list: List): Step[] {
  const { overlay, doubt, unreadable } = ledger;
  const { field: asked, rank, rows } = list;
  doubtSilent(ledger, list);
  const isNameless = rows.some((row) => row instanceof Item && row.key === undefined);
  const steps: Step[] = [];
  for (const move of overlay.moves.get(asked.name) ?? []) {
    const { change } = move;
    const isHere = change.rank > rank && isAt(overlay, move, list.place);
    const isConcerned = isHere !== false && concerns(move, list);
    if (isConcerned === false) continue;
    if (isConcerned === undefined)
      doubt(
        change,
        `Larder cannot tell whether a record enters ${asked.cell}. Give enters() those arguments, as in { when: ${printJson(list.filters)} }.`,
      );
    else if (!isHere || isNameless || unreadable.has(move) || mayHoldDuplicate(overlay, move, list))
      doubt(change, unreadable.get(move));
    else steps.push(move);
  }
  for (const [record, change] of overlay.deletions)
    if (change.rank > rank) steps.push({ kind: 'deleted', change, record });
  return steps.sort((a, b) => a.change.rank - b.change.rank);
}

/** Whether a step that found no row may have taken one from elsewhere in the list. */
export const mayBeElsewhere = ({ kind, record }: Step, { rows }: List): boolean =>
  kind !== 'deleted' ||
  !rows.length ||
  rows.some(
    (row) => row instanceof Item && (!row.type || !record.type || row.type === record.type),
  );

/** A list's rows after the writes. `entered` has the move that brought each new one. */
export function withSteps(ledger: Ledger, list: List, entered: Map<Item, Move>): Value[] {
  const steps = stepsFor(ledger, list);
  if (!steps.length) return list.rows;
  const isPage = PAGES.test(argumentsOf(list));
  const rows = [...list.rows];
  const held = new Set(rows);
  for (const step of steps) {
    const { record, change } = step;
    // Rows may move up from the next page, or off this one.
    if (isPage && step.kind !== 'enters' && mayBeElsewhere(step, list)) ledger.doubt(change);
    if (held.has(record) === (step.kind === 'enters')) continue;
    ledger.show(change);
    if (step.kind === 'enters') {
      rows.splice(step.at === 'start' ? 0 : rows.length, 0, record);
      held.add(record);
      entered.set(record, step);
    } else {
      for (let at; (at = rows.indexOf(record)) >= 0;) rows.splice(at, 1);
      held.delete(record);
    }
  }
  return rows;
}
