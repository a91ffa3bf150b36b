/** Reads a HAR file, as browsers and Playwright save it. */
import { existsSync, readFileSync, statSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { larderError } from '../../core/errors.js';
import { isFormType, isHtmlType, isJsonType } from '../../core/http/messages.js';
import { parseJson, type Json } from '../../core/json.js';
import { isGraphql } from '../../core/learning/graphql/routes.js';
import type { RecordedExchange, Visit } from '../../core/learning/visit.js';
import { counted } from '../counted.js';
import { decode } from '../text-file.js';
import { createSample } from './sample.js';

const MAX_MEGABYTES = 400;
const PART_NAME = /^content-disposition: *form-data; *name="([^"\r\n]*)"/gim;

type HeaderLines = { name?: unknown; value?: unknown }[];

/** Playwright can keep a body in a file beside the recording. */
interface Content {
  mimeType?: string;
  text?: unknown;
  encoding?: string;
  _file?: unknown;
}

interface Entry {
  request?: {
    method?: string;
    url?: string;
    headers?: HeaderLines;
    postData?: Content & { params?: HeaderLines };
  };
  response?: {
    status?: number;
    headers?: HeaderLines;
    content?: Content;
  };
}

const pairsOf = (lines?: HeaderLines): [string, string][] =>
  (Array.isArray(lines) ? lines : []).map((line) => [
    `${line?.name as string}`,
    `${(line?.value as string) ?? ''}`,
  ]);

/** As `fetch` shows them: a header that came twice is one list. */
function headersOf(lines?: HeaderLines): Record<string, string> {
  const headers = new Map<string, string>();
  for (const [given, value] of pairsOf(lines)) {
    const name = given.toLowerCase();
    const before = headers.has(name) ? `${headers.get(name)}, ` : '';
    headers.set(name, before + value.replaceAll('\n', ', '));
  }
  return Object.fromEntries(headers);
}

const typeOf = ({ response }: Entry) =>
  `${headersOf(response?.headers)['content-type'] ?? response?.content?.mimeType}`;

function textOf(content: Content | undefined, folder: string): string | undefined {
  const { text, encoding, _file: name } = content ?? {};
  if (typeof text === 'string' && text)
    return encoding === 'base64'
      ? decode(Buffer.from(text, 'base64'))
      : text.replace(/^\uFEFF/, '');
  // Playwright names each by its hash. No other name may lead to a file.
  if (typeof name !== 'string' || !/^[\da-f]{40}\.\w+$/.test(basename(name))) return undefined;
  const path = join(folder, basename(name));
  return existsSync(path) ? decode(readFileSync(path)) : undefined;
}

function sentIn({ request }: Entry, folder: string): Json | undefined {
  const { postData } = request!;
  const text = textOf(postData, folder) ?? '';
  const type = `${postData?.mimeType}`;
  if (isFormType(type) && text) return Object.fromEntries(new URLSearchParams(text));
  // Firefox has a multipart form only as text. Its names are enough.
  const parts = type.startsWith('multipart/') ? [...text.matchAll(PART_NAME)] : [];
  const fields = [...parts.map(([, name]) => [name!, ''] as const), ...pairsOf(postData?.params)];
  return parseJson(text) ?? (fields.length ? Object.fromEntries(fields) : undefined);
}

const bodyOf = (entry: Entry, folder: string) =>
  isJsonType(typeOf(entry)) ? parseJson(textOf(entry.response?.content, folder)) : undefined;

/** A write, or a read that was answered with JSON. */
function isData(entry: Entry): boolean {
  const { method = 'GET' } = entry.request!;
  return method === 'GET' ? isJsonType(typeOf(entry)) : !/^(OPTIONS|HEAD)$/.test(method);
}

function exchangeOf(entry: Entry, folder: string): RecordedExchange | undefined {
  const { method = 'GET', url = '', headers } = entry.request!;
  const body = bodyOf(entry, folder);
  if (method === 'GET' && body === undefined) return undefined;
  const status = Number(entry.response?.status);
  return {
    method,
    url: new URL(url),
    status,
    requestHeaders: headersOf(headers),
    headers: headersOf(entry.response?.headers),
    body: body ?? null,
    sent: sentIn(entry, folder),
  };
}

/** After a 304 the page was given the stored reply, whose body the file repeats, but not all its headers. */
function asThePageSaw(exchanges: RecordedExchange[]): RecordedExchange[] {
  const stored = new Map<string, RecordedExchange['headers']>();
  return exchanges.map((exchange) => {
    const { method, status, url, headers } = exchange;
    if (method === 'GET' && status === 200) stored.set(url.href, headers);
    if (status !== 304) return exchange;
    return { ...exchange, status: 200, headers: { ...stored.get(url.href), ...headers } };
  });
}

/** What Larder worked out or queued is no evidence of what the server does. */
const isLardersOwn = ({ headers }: RecordedExchange) =>
  /derived|queued/.test(headers['larder-source'] ?? '') || 'larder-pending' in headers;

/** A recording may have begun after the page had loaded. */
function originOf(entries: Entry[], [first]: RecordedExchange[]): string {
  const { origin, referer } = first!.requestHeaders;
  const page = entries.find((entry) => entry.response?.status === 200 && isHtmlType(typeOf(entry)))
    ?.request!.url;
  const stated = [origin, referer, page].find(
    (url) => /^https?:/.test(url ?? '') && URL.canParse(url!),
  );
  return new URL(stated ?? first!.url).origin;
}

export function readHar(file: string, say: (line: string) => void): Visit {
  const refusal = (problem: string) => larderError('bad-argument', `${file}: ${problem}`);
  const stats = statSync(file);
  if (stats.isDirectory()) throw refusal('this is a folder. Name the HAR file in it.');
  if (stats.size > MAX_MEGABYTES * 1e6)
    throw refusal(
      `it is over ${MAX_MEGABYTES} MB. Record a shorter visit, or only its Fetch/XHR requests.`,
    );
  const text = decode(readFileSync(file));
  if (!text.trim()) throw refusal('the file is empty. Save the recording again.');
  if (text.startsWith('PK'))
    throw refusal(
      'this is a zip file. Record to a path that ends in .har, with the content embedded.',
    );
  let log: { entries?: unknown } | undefined;
  try {
    log = (JSON.parse(text) as { log?: object } | null)?.log;
  } catch (error) {
    const isCut =
      /^\s*\{/.test(text) &&
      (/end of|Unterminated/i.test((error as Error).message) ||
        !/\}[\s,]*\}\s*$/.test(text.slice(-200)));
    // The message itself quotes the file, which may hold a token there.
    const position = /position (\d+)/.exec((error as Error).message)?.[1];
    const where = position ? ` at line ${text.slice(0, +position).split('\n').length}` : '';
    throw refusal(
      isCut
        ? 'it is cut short. Save the recording again, and wait until that has finished.'
        : `it is not valid JSON${where}. Save it again from the browser, and do not edit it.`,
    );
  }
  if (!Array.isArray(log?.entries))
    throw refusal(
      'this is not a HAR file: it has no log.entries. Save one from the Network panel.',
    );

  const entries = (log.entries as (Entry | null)[]).filter(
    (entry): entry is Entry =>
      /^https?:/.test(`${entry?.request?.url}`) && URL.canParse(entry!.request!.url!),
  );
  const folder = dirname(file);
  const keeps = createSample();
  const others: Entry[] = [];
  const kept = entries.filter(isData).filter((entry) => {
    const { method = 'GET', url } = entry.request!;
    const bytes = textOf(entry.response?.content, folder)?.length ?? 0;
    return keeps(method, new URL(url!), bytes) || !others.push(entry);
  });
  function* otherBodies() {
    for (const entry of others) yield bodyOf(entry, folder);
  }
  const read = kept.map((entry) => exchangeOf(entry, folder));
  const exchanges = asThePageSaw(
    read.filter((exchange) => exchange !== undefined).filter((one) => !isLardersOwn(one)),
  );
  if (!exchanges.some((one) => one.method === 'GET' || isGraphql(one)))
    throw refusal(
      entries.some((entry) => entry.request!.method === 'GET' && isJsonType(typeOf(entry)))
        ? 'its replies have no bodies. Save it with content, before leaving the page.'
        : 'it has no read that was answered with JSON. Open the Network panel, and then use the app.',
    );
  const unread = kept.filter(
    (entry, i) =>
      entry.request!.method === 'GET' &&
      entry.response?.status === 200 &&
      isJsonType(typeOf(entry)) &&
      !read[i],
  );
  if (unread.length)
    say(
      `Passed over ${counted(unread.length, 'read')} whose JSON is missing or broken in the file.`,
    );
  if (others.length)
    say(`The recording is long, so ${counted(others.length, 'later request')} went unused.`);
  return { origin: originOf(entries, exchanges), exchanges, otherBodies: otherBodies() };
}
