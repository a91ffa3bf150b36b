/** Takes the page's calls, and lets none through unchecked. */
import {
  flag,
  is,
  mapOf,
  oneOf,
  shape,
  when,
  type Check,
} from '../../../src/core/config/checks.js';
import { larderError, type LarderError } from '../../../src/core/errors.js';
import { isRow } from '../../../src/core/json.js';
import { once } from '../../../src/core/once.js';
import type { Calls, PageCallResult } from '../../../src/core/worker-messages.js';
import { anything, body, headers, json, list, request, short, url } from './message-checks.js';
import { bareMessage, consoleLine } from '../../../src/core/hints.js';

export type Handlers = {
  [Name in keyof Calls]: (
    ...args: Parameters<Calls[Name]>
  ) => ReturnType<Calls[Name]> | Promise<ReturnType<Calls[Name]>>;
};

/** The id of the tab that has made a call. */
export const tabOf = ({ source }: ExtendableMessageEvent): string =>
  (source as Client | null)?.id ?? '';

const optional =
  (check: Check): Check =>
  (value, path) =>
    value == null || check(value, path);

function signatures(): Record<keyof Calls, Check[]> {
  const number = is((v) => Number.isFinite(v) && (v as number) >= 0, 'a number');
  const status = is((v) => /^[2-5]\d\d$/.test(`${v as number}`), 'a status');
  const response = shape({ status, headers, body, took: number, finalUrl: url }, [
    'status',
    'headers',
  ]);
  const temporaryId = is((v) => /^8\d{15}$/.test(`${v as string}`), 'a temporary id');
  const stagedWrites: Check = (value) => list(request({ temporaryId }))(value, 'transaction');
  const pinName = is(
    (v) => typeof v === 'string' && /^.{1,200}$/s.test(v),
    "a pin's name, of 1 to 200 characters",
  );
  const side = oneOf('mine', 'theirs');
  const crudCall = shape({
    id: anything,
    query: mapOf(anything),
    record: json,
    params: mapOf(anything),
    headers: mapOf(short),
  });
  return {
    hello: [],
    opened: [url],
    version: [],
    seen: [request(), number, optional(response), anything],
    abandon: [url, number, optional(number)],
    shell: [short, list(short)],
    remind: [list(request())],
    wake: [optional(flag)],
    status: [],
    follow: [
      shape(
        {
          watches: list(shape({ id: number, request: request(), print: short }, ['id', 'request'])),
          reads: shape(
            {
              remembered: list(
                shape({ request: request(), user: short, print: short }, ['request', 'user']),
              ),
              unseen: list(request()),
            },
            ['remembered', 'unseen'],
          ),
        },
        ['watches'],
      ),
    ],
    receive: [short, crudCall],
    invalidate: [short],
    prime: [list(short)],
    startPin: [pinName, optional(list(short))],
    awaitPin: [pinName],
    cancelPin: [pinName],
    removePin: [pinName],
    listPins: [],
    reconnected: [],
    clear: [],
    setUser: [
      (value, path) =>
        value === null || is((v) => v !== '', 'a user id')(value, path) || short(value, path),
    ],
    setHeaders: [headers, optional(url)],
    pageToken: [short],
    signs: [],
    leaving: [url],
    address: [short, crudCall],
    unwrap: [short, anything, flag],
    stage: [stagedWrites],
    commit: [stagedWrites],
    list: [flag],
    flush: [],
    retry: [short, optional(json)],
    resolve: [short, when('string', side, mapOf(side))],
    markArrived: [short, optional(when('string', short, number))],
    discard: [short],
    export: [],
    uninstall: [flag],
    inspect: [],
    isBusy: [],
  };
}

/** To the page, a value that fails a check is its own argument, and what the browser throws is storage. */
function failure(call: string, error: LarderError): PageCallResult {
  const isOwn = typeof error.code === 'string';
  const given = isOwn ? error.code : error instanceof TypeError ? 'bad-argument' : 'storage';
  const code = given === 'bad-config' ? 'bad-argument' : given;
  const message = isOwn ? bareMessage(error.message) : `${call}: ${error.message}`;
  return { error: consoleLine(code, message), code };
}

export function listenToCalls(
  scope: ServiceWorkerGlobalScope,
  handlersFor: (event: ExtendableMessageEvent) => Handlers,
): void {
  const allChecks = once(signatures);
  async function run(event: ExtendableMessageEvent, name: string, args: unknown): Promise<unknown> {
    const checks = allChecks();
    if (!Object.hasOwn(checks, name) || !Array.isArray(args)) {
      throw larderError(
        'bad-argument',
        `The worker does not know the call "${name.slice(0, 40)}". Install page.js and worker.js from one version.`,
      );
    }
    const own = checks[name as keyof Calls];
    own.forEach((check, i) => check(args[i], name));
    const handler = handlersFor(event)[name as keyof Calls] as (...args: unknown[]) => unknown;
    return handler(
      ...own.map((_, i): unknown => (name === 'setUser' ? args[i] : (args[i] ?? undefined))),
    );
  }

  scope.addEventListener('message', (event) => {
    const { data, ports, origin } = event;
    // Other messages are for the rest of the worker.
    if (!isRow(data) || typeof data.larder !== 'string' || (origin && origin !== location.origin))
      return;
    const result = run(event, data.larder, data.args).then(
      (value): PageCallResult => ({ value }),
      (error: unknown) => failure(data.larder as string, error as LarderError),
    );
    event.waitUntil(result.then((message) => ports[0]?.postMessage(message)));
  });
}
