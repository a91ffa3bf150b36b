/** What the reply to a replayed write means. */
import { saysNo } from '../records/acknowledgements.js';
import { hasErrors } from '../protocols/graphql-skim.js';
import { isGone, isServerTrouble, isUnaskedHtml } from '../http/messages.js';
import { parseJson, type Json } from '../json.js';
import { withoutSlash } from '../http/patterns.js';
import { findRecord, findRows } from '../records/shapes.js';
import { isSignInPage } from '../users/sign-paths.js';

export type Verdict =
  | 'taken'
  /** Something other than the server answered. Costs no try. */
  | 'portal'
  /** The site answered with a web page, which leaves open whether it took the write. */
  | 'page'
  /** A redirect may have turned it into a GET. */
  | 'diverted'
  | 'credentials'
  | 'again'
  /** The record changed between the reread and the send. */
  | 'raced'
  | 'deleted'
  | 'refused';

export interface Circumstances {
  /** An earlier attempt may still be running on the server. */
  mayBeRunning?: boolean;
  /** Larder set `If-Match` from its own reread. */
  conditional?: boolean;
  graphql?: boolean;
}

const isList = (body: Json | undefined): boolean => !findRecord(body) && !!findRows(body);

/**
 * Whether a POST was sent on to the same name at another address. `fetch` hides which redirect that was:
 * a 307 or a 308 keeps the POST, and any other makes a GET of it.
 */
export function hasMoved(request: Request, response: Response): boolean {
  if (request.method !== 'POST' || !response.redirected || response.status === 201) return false;
  const [from, to] = [request.url, response.url].map((url) => new URL(url)) as [URL, URL];
  const nameIn = ({ pathname }: URL) => withoutSlash(pathname).split('/').at(-1);
  return from.origin + from.pathname !== to.origin + to.pathname && nameIn(from) === nameIn(to);
}

/** Tags are left out, since any error page may carry a CSRF token in one. */
const blamesCsrf = (text: string): boolean =>
  /[cx]srf|authenticity.?token|antiforgery/i.test(
    text.slice(0, 20_000).replace(/<script[^]*?(<\/script>|$)|<[^<>]*>/gi, ''),
  );

/**
 * In production, Rails refuses a CSRF token with a 422 that gives no reason: the status again in JSON, or
 * the site's page for that status. But so it does a record that `save!` finds invalid.
 */
export const mayBlameCsrf = (status: number, text: string): boolean =>
  status === 422 && /^\s*(<|$|\{"status":422,"error":"[\w ]+"\}$)/.test(text);

export function verdictOf(
  request: Request,
  response: Response,
  text: string,
  known: Circumstances,
): Verdict {
  const { status } = response;
  // An empty reply has whatever type the server uses by default.
  const isPage =
    isUnaskedHtml(request, response) &&
    (response.redirected || (status === 200 && /^\s*</.test(text)));
  if (isPage || status === 511) return 'portal';
  if (response.redirected && response.ok && status !== 201) {
    const to = new URL(response.url).pathname;
    if (to !== new URL(request.url).pathname && isSignInPage(withoutSlash(to))) return 'again';
    if (request.method === 'POST' && isList(parseJson(text))) return 'diverted';
  }
  if (response.ok || !status) {
    const isRefusal = known.graphql ? hasErrors(parseJson(text)) : saysNo(parseJson(text));
    return isRefusal ? 'refused' : 'taken';
  }
  if (status === 401 || status === 419) return 'credentials';
  if ((status === 400 || status === 403 || status === 422) && blamesCsrf(text))
    return 'credentials';
  if (isServerTrouble(status)) return 'again';
  if (status === 412 && known.conditional) return 'raced';
  if (status === 409) {
    const running =
      response.headers.has('retry-after') || /idempoten|in.progress|outstanding/i.test(text);
    if (running || known.mayBeRunning) return 'again';
  }
  if (isGone(status) && request.method !== 'POST')
    return request.method === 'DELETE' ? 'taken' : 'deleted';
  return 'refused';
}
