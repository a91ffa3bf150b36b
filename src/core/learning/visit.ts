/** What an app said to its servers, from a recording. */
import { isRow, type Json, type Row } from '../json.js';
import type { ServerReply } from './dialects/trial.js';

export interface RecordedExchange extends ServerReply {
  method: string;
  url: URL;
  /** Under lower-case names. */
  requestHeaders: Record<string, string>;
  /** The request's body: parsed, if it is JSON or a form. */
  sent?: Json;
}

export interface Visit {
  /** The app's own origin. */
  origin: string;
  /** The reads that were answered with JSON, and every write. */
  exchanges: RecordedExchange[];
  /** The bodies of the reads that a long recording had no room for. Each is parsed when it is reached. */
  otherBodies?: Iterable<Json | undefined>;
}

export const isSuccessfulRead = ({ method, status }: RecordedExchange): boolean =>
  method === 'GET' && status === 200;

/** Every object in a body, at any depth. */
export function* objectsIn(value: Json | undefined): Generator<Row> {
  if (isRow(value)) yield value;
  if (Array.isArray(value) || isRow(value))
    for (const inner of Object.values(value)) yield* objectsIn(inner);
}

/** As a pattern: a path on the app's own origin, and otherwise a full URL. */
export const addressOf = ({ origin }: Visit, href: string): string =>
  href.startsWith(`${origin}/`) ? href.slice(origin.length) : href;
