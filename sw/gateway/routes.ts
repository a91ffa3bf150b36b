/** What Larder does with a request. The first row that matches decides. */
import { isCodeName } from '../../src/core/http/file-names.js';
import { isRead } from '../../src/core/http/messages.js';
import type { Why } from '../../src/core/worker-messages.js';
import type { Platform } from '../platform/platform.js';
import type { Catalog } from '../resources/catalog.js';
import type { Shell } from '../shell/shell.js';
import type { Identity } from '../users/identity.js';
import type { Classifier } from './rules/classifier.js';
import type { AnswerData } from './requests/data-requests.js';
import type { Detours } from './requests/detours.js';
import type { FileRequests } from './requests/file-requests.js';
import type { WhyLeftAlone } from './rules/left-alone.js';
import type { RequestLog } from './calls/request-log.js';
import { answered, leftAlone, type Incoming, type Row } from './router.js';
import type { AuthRequests } from './requests/auth-requests.js';
import type { PassThroughObserver } from './requests/pass-through.js';

/** Those who say what a request is. */
interface Sorters {
  classifier: Classifier;
  catalog: Catalog;
  identity: Identity;
  whyLeftAlone: WhyLeftAlone;
}

/** Those who answer it, or take note of it. */
interface Takers {
  shell: Shell;
  fileRequests: FileRequests;
  answerData: AnswerData;
  authRequests: AuthRequests;
  detours: Detours;
  unanswered: PassThroughObserver;
  requestLog: RequestLog;
}

/** Documents, scripts and images have a destination; `fetch` and XHR have none. */
const isLoadedByBrowser = ({ request }: Incoming) =>
  !!request.destination || request.mode === 'navigate';

export function createRoutes(
  platform: Platform,
  { classifier, catalog, identity, whyLeftAlone }: Sorters,
  { shell, fileRequests, answerData, authRequests, detours, unanswered, requestLog }: Takers,
): Row[] {
  const log = (event: FetchEvent, why: Why) => void requestLog.add(event).why.push(why);

  const isOwnFile = ({ request, url }: Incoming) =>
    shell.takes(request) &&
    !classifier.isForeign(request, url) &&
    !classifier.isBypassed(url, request);

  function isFetchedFile({ request, url, rule }: Incoming): boolean {
    const isUnnamed =
      !rule().configured && request.method === 'GET' && url.origin === location.origin;
    if (!isUnnamed || !shell.isOn) return false;
    if (request.headers.has('range')) return shell.precache.has(url);
    return (
      isCodeName(url.pathname) && !identity.tokensIn(request).length && request.cache !== 'no-store'
    );
  }

  /** Another site's form must not go from here, where it would get the cookies that `SameSite` keeps from it. */
  const isQueuedForm = ({ request, url, rule }: Incoming) =>
    request.mode === 'navigate' &&
    request.method === 'POST' &&
    request.referrer.startsWith(`${location.origin}/`) &&
    !classifier.isBypassed(url, request) &&
    'match' in rule().options &&
    rule().queues;

  function noteUnexplained(incoming: Incoming): void {
    const { event, request, url, rule } = incoming;
    if (!isRead(request.method)) fileRequests.noteWrite(incoming);
    const isNamed = () => classifier.isBypassed(url, request) || rule().configured;
    if (!isRead(request.method) && !isNamed()) unanswered.unexplainedStarted(event, url);
  }

  return [
    // A HEAD, unless its resource's dialect counts rows by one.
    leftAlone(
      ({ request, url }) => request.method === 'HEAD' && !catalog.locate(url)?.resource.engine,
    ),

    // A request that Larder has redirected: to a stored reply's own URL, or to the browser.
    answered(
      ({ request }) => detours.takeResponse(request),
      async (_, response) => response,
    ),
    leftAlone(({ request }) => detours.takeReturn(request)),

    // A sign-in or a sign-out. It is logged at its end, since the end of a session empties the log.
    answered(
      ({ request, url }) => classifier.authEventFor(request, url),
      ({ event, request, url }, authEvent) => {
        unanswered.except(request);
        return authRequests.respond(event, url, authEvent).finally(() => log(event, 'sign-in-out'));
      },
    ),

    // A file that was uploaded while its write waited.
    answered(fileRequests.isTemporary, fileRequests.temporary),

    // The app's pages and files. The page's policy may allow what the worker's `connect-src` does
    // not, so a file that the worker cannot get goes back to the browser.
    answered(
      (incoming) =>
        isLoadedByBrowser(incoming) && (isOwnFile(incoming) || fileRequests.isWanted(incoming)),
      (incoming) =>
        fileRequests
          .load(incoming)
          .catch(() =>
            incoming.request.mode === 'navigate'
              ? Response.error()
              : detours.via(incoming.url.href),
          ),
    ),
    // A form's post, where a route queues it.
    answered(isQueuedForm, ({ event, request, url, rule }) => {
      unanswered.except(request);
      return answerData(event, url, rule());
    }),

    // Other sites' files, and other forms' posts.
    leftAlone(isLoadedByBrowser, noteUnexplained),

    // From here on it is the app's own `fetch` or XHR. First, what the configuration bypasses.
    leftAlone(
      ({ request, url }) => classifier.isBypassed(url, request),
      ({ event }) => log(event, 'bypass'),
    ),

    // A framework's payloads and server actions.
    answered(
      ({ request, url, rule }) => !rule().configured && shell.framework?.handlerFor(request, url),
      (incoming, handler) => {
        noteUnexplained(incoming);
        return handler(incoming.event);
      },
    ),

    // Code that the app fetches for itself, or a part of a precached file.
    answered(isFetchedFile, ({ event, url }) => shell.respond(event, url)),

    // Images, media and documents, from the store that elements use.
    answered(fileRequests.isFetched, fileRequests.fetch),

    // Other origins, streams and uploads: left-alone.ts has each reason.
    leftAlone(
      ({ request, url, rule }) => whyLeftAlone(request, url, rule()),
      (incoming, why) => {
        const { event, url, rule } = incoming;
        noteUnexplained(incoming);
        if (why === 'write') platform.keepAlive(event, unanswered.writeStarted(event, url, rule()));
        log(event, why);
      },
    ),

    // Data, by its route's or resource's repository, or else network-first.
    answered(
      () => true,
      (incoming) => {
        const { event, request, url, rule } = incoming;
        noteUnexplained(incoming);
        unanswered.except(request);
        return answerData(event, url, rule()).catch(
          async (error: unknown) => (await fileRequests.standIn(incoming)) ?? Promise.reject(error),
        );
      },
    ),
  ];
}
