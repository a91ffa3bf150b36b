/** Replies to a write that have a status of success, and a body that may say otherwise. */
import { isRow, type Json, type Row } from '../json.js';

const VERDICT = /^(ok|success|succeeded|saved|status|result)$/i;
const TROUBLE = /^(errors?|failed|failure)$/i;
const REMARK = /^(message|msg|code|reason|details?|data)$/i;
const FAILURE = /\b(error|fail(ed|ure)?|invalid|denied|rejected|forbidden)\b/i;

const isBlank = (value: Json): boolean =>
  !value || (typeof value === 'object' && !Object.keys(value).length);

const tellsOfFailure = (name: string, value: Json): boolean =>
  TROUBLE.test(name)
    ? !isBlank(value)
    : VERDICT.test(name) && (value === false || (typeof value === 'string' && FAILURE.test(value)));

/** The body holds no record, and nothing but word that the write failed. */
export function saysNo(body: Json | undefined): boolean {
  const entries = isRow(body) ? Object.entries(body) : [];
  return (
    // `errors` alone may list the parts of a write that failed, while the rest was saved.
    entries.some(([name, value]) => name !== 'errors' && tellsOfFailure(name, value)) &&
    entries.every(([name]) => VERDICT.test(name) || TROUBLE.test(name) || REMARK.test(name)) &&
    entries.every(([name, value]) => name !== 'data' || isBlank(value))
  );
}

/** For a record in an envelope, which may only repeat what was sent. */
export const envelopeSaysNo = (body: Json | undefined, path: string | null | undefined): boolean =>
  !!path && Object.entries(body as Row).some(([name, value]) => tellsOfFailure(name, value));

/** For a body that is not the record: anything in it but the record's own `fields` may mean that nothing was saved. */
export function mayMeanNo(body: Json | undefined, fields: Row = {}): boolean {
  if (!isRow(body))
    return body === false || body === 0 || (typeof body === 'string' && FAILURE.test(body));
  return Object.entries(body).some(([name, value]) => {
    if (Object.hasOwn(fields, name) && !VERDICT.test(name)) return false;
    if (/err|fail/i.test(name)) return !isBlank(value);
    if (/code$|^status$/i.test(name) && typeof value === 'number') return value >= 400 || value < 0;
    // An edit that changed nothing has still matched its record.
    if (value === 0) return /affected|matched|^(ok|success|count|updated|deleted)$/i.test(name);
    return isRow(value) || Array.isArray(value) ? false : mayMeanNo(value);
  });
}
