/** Replies, as PostgREST writes them. */
import { isRow, printJson, type Json, type Row } from '../../core/json.js';
import type { TableRequest, TableReply } from '../engine.js';
import { preferences, schemaOf, type Form } from './requests/calls.js';

const typed = (type: string) => ({ 'content-type': `${type}; charset=utf-8` });

function withoutNulls(value: Json): Json {
  if (Array.isArray(value)) return value.map(withoutNulls);
  if (!isRow(value)) return value;
  const present = Object.entries(value).filter(([, item]) => item !== null);
  return Object.fromEntries(present.map(([name, item]) => [name, withoutNulls(item)]));
}

export const errorResult = (
  status: number,
  code: string,
  details: string,
  message: string,
): TableReply => ({
  status,
  headers: typed('application/json'),
  text: printJson({ code, details, hint: null, message }),
});

export const notOneRow = (count: number): TableReply =>
  errorResult(
    406,
    'PGRST116',
    `The result contains ${count} rows`,
    'JSON object requested, multiple (or no) rows returned',
  );

export const contentRange = (offset: number, length: number, total?: number): string =>
  `${length ? `${offset}-${offset + length - 1}` : '*'}/${total ?? '*'}`;

export function appliedHeaders(call: TableRequest): Record<string, string> {
  const applied = preferences(call).join(', ');
  return applied ? { 'preference-applied': applied } : {};
}

export function rowsResult(
  call: TableRequest,
  form: Form,
  status: number,
  rows: Row[],
): TableReply {
  const body = form.isObject ? (rows[0] ?? null) : rows;
  return {
    status,
    headers: { ...typed(form.type), 'content-profile': schemaOf(call), ...appliedHeaders(call) },
    text: printJson(form.stripsNulls ? withoutNulls(body) : body),
  };
}

export const withRange = (result: TableReply, range: string): TableReply => ({
  ...result,
  headers: { ...result.headers, 'content-range': range },
});
