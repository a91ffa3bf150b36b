/** What the app has asked for in this browser, and how to ask as it does. */
import { isCodeName, isFileName } from '../../core/http/file-names.js';
import { isCredentialName, isJsonType, typeOf } from '../../core/http/messages.js';
import type { Send } from '../../core/learning/gentle-server.js';
import type { RecordedExchange } from '../../core/learning/visit.js';
import { PAST_THE_WORKER, type Inspection, type SentRequest } from '../../core/worker-messages.js';
import { signInUrl } from '../../core/users/signs.js';

const MAX_READS = 200;
/** Of those that differ only in their numbers and values. */
const MAX_ALIKE = 12;
/** The worker's reasons for which a request must not be made again. */
const UNREPEATABLE = /^(bypass|sign-in-out|stream|long-poll|not-json|too-big)$/;
/** These choose a part or a form of one reply, or describe one body. */
const OF_ONE_REQUEST = /^(if-.*|content-.*|range(-unit)?|prefer|idempotency-key)$/;

const isCredential = ([name]: [string, string]) => isCredentialName(name);

const madeTo = ({ origin }: URL, requests: SentRequest[]) =>
  requests.filter(({ url }) => new URL(url).origin === origin);

/** The newest that the app has sent to that origin. */
const credentialsAt = (url: URL, requests: SentRequest[]) =>
  madeTo(url, requests)
    .map(({ headers }) => headers.filter(isCredential))
    .findLast((headers) => headers.length) ?? [];

export interface Read {
  url: string;
  headers: Record<string, string>;
}

export const barredIn = ({ requests }: Inspection): Set<string> =>
  new Set(
    requests
      .filter(({ why }) => why.some((one) => UNREPEATABLE.test(one)))
      .map(({ url }) => url.replace(PAST_THE_WORKER, '')),
  );

/** This page's reads, and those of earlier pages that the worker knows of. */
export function readsIn(inspection: Inspection, requests: SentRequest[]): Read[] {
  const { requests: logged, entries } = inspection;
  const barred = barredIn(inspection);
  const own = requests.filter(({ method }) => method === 'GET').reverse();
  const earlier = [...logged.filter(({ method }) => method === 'GET').reverse(), ...entries];
  const counts = new Map<string, number>();
  function isWanted(href: string): boolean {
    const url = new URL(href);
    const isFile =
      isCodeName(url.pathname) || (isFileName(url.pathname) && !/\.json$/.test(url.pathname));
    if (!/^http/.test(href) || url.hash === PAST_THE_WORKER || isFile) return false;
    if (barred.has(href) || signInUrl(url, 'GET', false)) return false;
    const kind = href.replace(/=[^&]*|\d+/g, '');
    return counts.set(kind, (counts.get(kind) ?? 0) + 1).get(kind)! <= MAX_ALIKE;
  }
  const urls = [...new Set([...own, ...earlier].map(({ url }) => url))].filter(isWanted);
  return urls.slice(0, MAX_READS).map((url) => {
    const { headers } = own.find((request) => request.url === url) ?? {
      headers: credentialsAt(new URL(url), requests),
    };
    return { url, headers: Object.fromEntries(headers.filter(([name]) => !/^if-/.test(name))) };
  });
}

/** Without their bodies, which nothing keeps. */
export const writesIn = ({ requests }: Inspection): RecordedExchange[] =>
  requests.flatMap(({ method, url, status }) =>
    method === 'GET' || !status
      ? []
      : { method, url: new URL(url), status, requestHeaders: {}, headers: {}, body: null },
  );

/** Asks with the headers of the app's last read at that path or origin, and its newest credentials there. */
export function senderFor(requests: SentRequest[]): Send {
  function likeTheApp(url: URL, given: Record<string, string>): RequestInit {
    const reads = madeTo(url, requests).filter(({ method }) => method === 'GET');
    const model =
      reads.findLast((read) => new URL(read.url).pathname === url.pathname) ?? reads.at(-1);
    const usual = (model?.headers ?? []).filter(
      ([name, value]) => !OF_ONE_REQUEST.test(name) && !value.includes('pgrst.object'),
    );
    return {
      headers: {
        ...Object.fromEntries(usual),
        ...given,
        ...Object.fromEntries(credentialsAt(url, requests)),
      },
      credentials: model?.credentials,
    };
  }

  return async (url, init) => {
    const target = new URL(PAST_THE_WORKER, url);
    try {
      const response = await fetch(target, {
        ...init,
        ...likeTheApp(url, init.headers),
        cache: 'no-store',
      });
      // A worker of the site's own may answer in the server's place.
      if (!response.status || response.headers.has('larder-source')) return Response.error();
      if (isJsonType(typeOf(response)))
        return new Response((await response.text()) || null, response);
      void response.body?.cancel();
      return new Response(null, response);
    } catch {
      // A refusal with no CORS headers looks the same as an outage. Neither is an answer to agree with.
      return Response.error();
    }
  };
}
