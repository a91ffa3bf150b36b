/** Finds or registers the worker, and says why when there can be none. */
import { FOLDER_PARAMETER } from '../../core/build-info.js';
import { LATE, nothing, within } from '../../core/clock.js';
import { larderError } from '../../core/errors.js';
import { callerOf } from './calls.js';

const FOREIGN_MS = 2500;

const refuse = (why: string) =>
  larderError('no-worker', `${why} The app runs without offline support.`);

/** A sandboxed frame throws at the very mention. */
export function workerContainer(): ServiceWorkerContainer | undefined {
  try {
    return navigator.serviceWorker;
  } catch {
    return undefined;
  }
}

interface TrustedTypes {
  createPolicy(name: string, rules: object): { createScriptURL(url: string): string };
}

/** For a page that requires Trusted Types. One that does not allow the name may have a default policy. */
function trusted(script: URL): string | URL {
  const { href } = script;
  try {
    const { trustedTypes } = window as { trustedTypes?: TrustedTypes };
    return trustedTypes!
      .createPolicy('larder', { createScriptURL: () => href })
      .createScriptURL(href);
  } catch {
    return script;
  }
}

function activated(registration: ServiceWorkerRegistration): Promise<ServiceWorkerRegistration> {
  return new Promise((resolve, reject) => {
    const check = () => {
      const coming = registration.installing ?? registration.waiting;
      if (registration.active) resolve(registration);
      else if (coming) coming.addEventListener('statechange', check, { once: true });
      else reject(refuse('The worker failed to install.'));
    };
    check();
  });
}

/** The worker looks for its other scripts in larder/ beside it. If they are elsewhere, this URL tells it where. */
function withFolder(script: URL, folder?: URL): URL | undefined {
  if (folder?.origin !== script.origin || folder.href === new URL('larder/', script).href)
    return undefined;
  const told = new URL(script);
  told.searchParams.set(FOLDER_PARAMETER, folder.pathname);
  return told;
}

/** Resolves once the worker is active. With `removed`, only one that is already there will do. */
export async function register(
  script: URL,
  scope: URL,
  removed: boolean,
  folder?: URL,
): Promise<ServiceWorkerRegistration> {
  const container = workerContainer();
  if (!container)
    throw refuse(
      isSecureContext
        ? 'This browser has no service workers, or none for this frame.'
        : 'Service workers need HTTPS or localhost.',
    );
  if (!location.href.startsWith(scope.href)) {
    throw refuse(
      `This page is outside the worker's scope, ${scope.pathname}. Move ${script.pathname} to a folder above the page, or set data-scope and send Service-Worker-Allowed.`,
    );
  }
  const install = (url: URL) =>
    container.register(trusted(url), { scope: scope.href, updateViaCache: 'none' });
  const told = withFolder(script, folder);

  const existing = await container.getRegistration();
  const worker = existing?.active ?? existing?.waiting ?? existing?.installing;
  if (existing && worker && existing.scope.startsWith(scope.href)) {
    const isOwn = worker.scriptURL === script.href || worker.scriptURL === told?.href;
    // Another script may have Larder inside it.
    if (
      !isOwn &&
      (await within(
        activated(existing).then(() => callerOf(existing.active!)('status')),
        FOREIGN_MS,
      )) === LATE
    ) {
      throw refuse(
        `${worker.scriptURL} already owns this scope. Add importScripts('${new URL('larder/worker.js', script).pathname}'); larder.start(); to it, and point data-worker at it.`,
      );
    }
    // Registering would wait behind an update check, which hangs on a bad network.
    if (!isOwn || (existing.active && existing.updateViaCache === 'none') || removed) {
      // The site may register the plain URL itself, so one that still works is left as it is.
      if (removed || (told && worker.scriptURL === script.href))
        existing
          .update()
          .catch(() => told && install(told))
          .catch(nothing);
      return activated(existing);
    }
  }
  if (removed) throw refuse('Larder has been removed.');
  const registration = await (
    told ? install(told).catch(() => install(script)) : install(script)
  ).catch((error: unknown) => {
    if (/evaluation|threw|SyntaxError|ReferenceError/.test(`${error as Error}`))
      throw refuse(
        `${script.pathname} has a syntax error, throws, or cannot import larder/worker.js. "npx larder-sw init" names the fault. ${error as Error}`,
      );
    throw refuse(
      `${script.pathname} could not be registered for ${scope.pathname}. Serve it as JavaScript from this origin, in or above that folder (or send Service-Worker-Allowed). ${error as Error}`,
    );
  });
  return activated(registration);
}
