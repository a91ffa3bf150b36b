/** Which requests are for a user's files, and their way to the store. */
import { isFileName, isMediaName } from '../../../src/core/http/file-names.js';
import { isJsonType, typeOf } from '../../../src/core/http/messages.js';
import { temporaryFileId } from '../../../src/core/records/temporary-ids.js';
import { answerOf, fileReads, type FetchedParts } from '../../files/fetched.js';
import type { UserFiles, Visit } from '../../files/files.js';
import { useOf } from '../../files/freshness.js';
import { isKept, type FileRules } from '../../files/options.js';
import { asAskedFor } from '../../files/ranges.js';
import type { OutboxOnDemand } from '../../outbox/on-demand.js';
import type { Responder } from '../../repositories/responder.js';
import { isCachingOff } from '../../repositories/strategies/sources.js';
import type { Shell } from '../../shell/shell.js';
import { requestWith, type Presence } from '../../users/presence.js';
import type { Classifier } from '../rules/classifier.js';
import type { AnswerData } from './data-requests.js';
import type { Incoming } from '../router.js';

export interface FileRequests {
  /** An element or a link asks, and a route names the URL or a download may have stored it. */
  isWanted(incoming: Incoming): boolean;
  load(incoming: Incoming): Promise<Response>;
  /** `fetch` or XHR asks, for what is named as a file or for a range of bytes. */
  isFetched(incoming: Incoming): boolean;
  fetch(incoming: Incoming): Promise<Response>;
  /** For a read that has failed: a file may have any URL. */
  standIn(incoming: Incoming): Promise<Response | undefined>;
  isTemporary(incoming: Incoming): boolean;
  temporary(incoming: Incoming): Promise<Response>;
  /** A write to a file's URL outdates the file. */
  noteWrite(incoming: Incoming): void;
}

interface Neighbours {
  files: UserFiles;
  fileRules: FileRules;
  classifier: Classifier;
  shell: Shell;
  outbox: OutboxOnDemand;
  answerData: AnswerData;
  responder: Responder;
  presence: Presence;
  queuesAnywhere: boolean;
}

const isMediaElement = ({ destination }: Request) =>
  /^(image|video|audio|track)$/.test(destination);

export function createFileRequests(
  parts: Omit<FetchedParts, 'trimSoon'>,
  {
    files,
    fileRules,
    classifier,
    shell,
    outbox,
    answerData,
    responder,
    presence,
    queuesAnywhere,
  }: Neighbours,
): FileRequests {
  const { tolerate, keepAlive } = parts.platform;
  const visitOf = ({ request, event }: Incoming) => files.visit(request, event.clientId);

  /** What a write that waits has for this URL, or the URL that has taken its place. */
  async function uploaded(url: URL, visit: Visit): Promise<Response | URL | undefined> {
    const opened = await outbox.open().catch(tolerate('outbox-unread'));
    return opened?.fileAt(url, await visit.users()).catch(tolerate('outbox-unread'));
  }

  const made = async ({ request }: Incoming, response: Response, bytes = 0, time = Date.now()) =>
    (await answerOf(request, { response, bytes, time })).response;

  /** A page or a script must not wait for the outbox. */
  const mayBeUpload = ({ request, url }: Incoming) =>
    !request.destination || isMediaElement(request) || isMediaName(url.pathname);

  async function waiting(incoming: Incoming): Promise<Response | undefined> {
    const { request, url } = incoming;
    if (!queuesAnywhere || !mayBeUpload(incoming) || !classifier.isRouted(url, request))
      return undefined;
    const file = await uploaded(url, visitOf(incoming));
    return file instanceof Response ? made(incoming, file) : undefined;
  }

  async function temporary(incoming: Incoming): Promise<Response> {
    const visit = visitOf(incoming);
    const file = await uploaded(incoming.url, visit);
    if (!file) return new Response(null, { status: 404 });
    if (file instanceof Response) return made(incoming, file);
    const stored = await visit.find(file);
    return stored?.response.ok
      ? made(incoming, stored.response, stored.bytes, stored.time)
      : Response.redirect(file.href, 307);
  }

  function isWanted({ request, url }: Incoming): boolean {
    if (request.method !== 'GET' || !fileRules.isAnswered(url)) return false;
    const isLink = request.mode === 'navigate';
    if (isLink ? !isFileName(url.pathname) : !isMediaElement(request)) return false;
    // Only Chromium keeps a worker for a long download, so elsewhere one is risked only when offline.
    const isOffline = !navigator.onLine || !parts.health.isOnline();
    return !!fileRules.optionsFor(url) || (files.mayHoldDownloads() && (!isLink || isOffline));
  }

  function isFetched({ request, url, rule }: Incoming): boolean {
    const { method, mode, headers, cache } = request;
    const isRange = !!headers.get('range')?.startsWith('bytes');
    const isFile = isRange || isMediaName(url.pathname);
    if (method !== 'GET' || !isFile || mode === 'no-cors' || !fileRules.isAnswered(url))
      return false;
    const { options, resource, isUsersOwn, configured } = rule();
    // These options are about replies in a `Store`.
    const hasOwnParts = resource || isUsersOwn || options.plugins || options.store;
    if (hasOwnParts || !isKept(options) || isCachingOff(parts, options)) return false;
    if (configured) return true;
    const refusesCaches = `${cache} ${headers.get('cache-control')}`.includes('no-store');
    return !refusesCaches && (!isRange || files.mayHoldDownloads());
  }

  async function fetchFile(incoming: Incoming): Promise<Response> {
    const { event, url, rule } = incoming;
    const repository = fileReads({ ...parts, trimSoon: shell.trimSoon }, rule(), visitOf(incoming));
    return (
      (await waiting(incoming)) ?? answerData(event, url, { ...rule(), repository, isFile: true })
    );
  }

  async function standIn(incoming: Incoming): Promise<Response | undefined> {
    const { request, url, rule } = incoming;
    if (request.method !== 'GET' || !isKept(rule().options)) return undefined;
    const file = (await waiting(incoming)) ?? (await visitOf(incoming).find(url));
    if (!file || file instanceof Response) return file;
    const isJson = isJsonType(typeOf(file.response));
    // JSON that a link has opened is not the read's, whose rule has refused it. Nor is an image a record.
    const suits = isJson
      ? file.pins.length > 0
      : !/^[^,]*json$/.test(request.headers.get('accept') ?? '');
    return suits && useOf(file, request, rule().options) !== 'none'
      ? made(incoming, file.response, file.bytes, file.time)
      : undefined;
  }

  /** What `fetch` has loaded is with the API's replies, unless its URL ends as a file's does. */
  async function fetchedCopy({
    event,
    request,
    url,
    rule,
  }: Incoming): Promise<Response | undefined> {
    const asked = requestWith(presence.credentialsOfTab(event.clientId, url.origin), url);
    const answer = await responder.respond({ repository: rule().reads }, asked, {
      purpose: 'local',
    });
    return answer && asAskedFor(request, answer.response);
  }

  async function load(incoming: Incoming): Promise<Response> {
    const { event, request, url } = incoming;
    try {
      return (await waiting(incoming)) ?? (await shell.respond(event, url));
    } catch (error) {
      const copy =
        isMediaElement(request) && (await fetchedCopy(incoming).catch(tolerate('entry-unread')));
      if (copy) return copy;
      throw error;
    }
  }

  return {
    isWanted,
    load,
    isFetched,
    fetch: fetchFile,
    standIn,
    isTemporary: ({ request, url }) => request.method === 'GET' && !!temporaryFileId(url.pathname),
    temporary,
    noteWrite(incoming) {
      if (isMediaName(incoming.url.pathname))
        keepAlive(incoming.event, files.visit(incoming.url, incoming.event.clientId).outdate());
    },
  };
}
