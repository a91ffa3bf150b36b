/** Requests and replies as an engine's plain data, and back. */
import type { TableRequest, Engine, TableReply, Statement } from '../../../src/backends/engine.js';
import { utf8 } from '../../../src/core/http/hashes.js';
import { parseJson } from '../../../src/core/json.js';
import { forNewBody, type Reply } from '../../repositories/responses.js';

export function callOf(
  { headers: names }: Engine,
  { method, url, headers }: Request,
): TableRequest {
  const named = [...headers].filter(([name]) => names.includes(name));
  return { method, url, headers: Object.fromEntries(named) };
}

/** The app's own headers, with those that the engine names as `call` has them. */
export const headersAs = (
  { headers: names }: Engine,
  headers: Headers,
  call?: TableRequest,
): Headers =>
  new Headers([
    ...[...headers].filter(([name]) => !names.includes(name)),
    ...Object.entries(call?.headers ?? {}),
  ]);

export const statementOf = (
  engine: Engine,
  request: Request,
  body: ArrayBuffer | undefined,
): Statement => ({ ...callOf(engine, request), body: parseJson(body) ?? null });

/**
 * The part of a read's key that tells calls to one URL apart. A snapshot's call is read back from it.
 * Priming's own call has none, since priming looks for its reply under the usual key.
 */
export function extraOf({ method, url, headers }: TableRequest): string {
  const extra = `${new URLSearchParams({ ...headers, method })}`;
  return extra === 'method=GET' && !url.includes('?') ? '' : extra;
}

/** Nothing for a query's reply that was stored before the resource had this dialect. */
export function callFrom(url: string, extra: string): TableRequest | undefined {
  if (!extra && !url.includes('?')) return { method: 'GET', url, headers: {} };
  const { method, ...headers } = Object.fromEntries(new URLSearchParams(extra));
  return method ? { method, url, headers } : undefined;
}

export const tableReplyOf = (
  { status, headers }: { status: number; headers: Iterable<[string, string]> },
  body: ArrayBuffer | undefined,
): TableReply => ({
  status,
  headers: Object.fromEntries(headers),
  text: new TextDecoder().decode(body),
});

export const replyOf = ({ status, headers, text }: TableReply): Reply => ({
  status,
  headers: forNewBody(Object.entries(headers)),
  body: text ? utf8(text) : undefined,
});
