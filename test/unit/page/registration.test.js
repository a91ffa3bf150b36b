// @vitest-environment happy-dom
// @vitest-environment-options { "url": "http://localhost/app/todos" }
import { afterEach, expect, test, vi } from 'vitest';
import { register } from '../../../src/page/connection/registration.ts';

const scope = new URL('http://localhost/app/');
const script = new URL('larder-sw.js', scope);

const workerAt = (url, postMessage = () => {}) =>
  Object.assign(new EventTarget(), { scriptURL: `${url}`, postMessage });

function browserWith({ existing, registering }) {
  const serviceWorker = { getRegistration: async () => existing, register: vi.fn(registering) };
  vi.stubGlobal('navigator', { serviceWorker });
  return serviceWorker;
}

const refusal = (message) => ({ code: 'no-worker', message: expect.stringMatching(message) });

afterEach(() => {
  vi.unstubAllGlobals();
  vi.useRealTimers();
});

test.for([
  [false, /need HTTPS or localhost/],
  [true, /browser has no service workers/],
])('without service workers, where isSecureContext is %s, it says why', async ([secure, why]) => {
  vi.stubGlobal('navigator', {});
  vi.stubGlobal('isSecureContext', secure);
  await expect(register(script, scope, false)).rejects.toMatchObject(refusal(why));
});

test('a page outside the scope is told which file to move', async () => {
  browserWith({});
  const elsewhere = new URL('/static/', scope);
  await expect(register(new URL('sw.js', elsewhere), elsewhere, false)).rejects.toMatchObject(
    refusal(/outside the worker's scope, \/static\/\. Move \/static\/sw\.js/),
  );
});

test("a failed registration names the script, the scope and the browser's reason", async () => {
  browserWith({ registering: () => Promise.reject(new TypeError('Bad MIME type')) });
  await expect(register(script, scope, false)).rejects.toMatchObject(
    refusal(/\/app\/larder-sw\.js could not be registered for \/app\/.*Bad MIME type/),
  );
});

test('a first visit registers the script, and waits until the worker is active', async () => {
  const worker = workerAt(script);
  const registration = { installing: worker };
  const container = browserWith({ registering: async () => registration });
  const ready = vi.fn();
  const registered = register(script, scope, false).then(ready);
  await vi.waitFor(() => expect(container.register).toHaveBeenCalled());
  expect(container.register).toHaveBeenCalledWith(script, {
    scope: scope.href,
    updateViaCache: 'none',
  });
  expect(ready).not.toHaveBeenCalled();

  Object.assign(registration, { installing: null, active: worker });
  worker.dispatchEvent(new Event('statechange'));
  await registered;
  expect(ready).toHaveBeenCalledWith(registration);
});

test('a later visit uses the active worker without registering again', async () => {
  const existing = { scope: scope.href, active: workerAt(script), updateViaCache: 'none' };
  const container = browserWith({ existing });
  expect(await register(script, scope, false)).toBe(existing);
  expect(container.register).not.toHaveBeenCalled();
});

test("another script's worker is left in place, and the message shows how to embed Larder", async () => {
  vi.useFakeTimers();
  const existing = { scope: scope.href, active: workerAt(new URL('other.js', scope)) };
  const container = browserWith({ existing });
  const outcome = register(script, scope, false).catch((error) => error);
  await vi.runAllTimersAsync();
  expect(await outcome).toMatchObject(
    refusal(/other\.js already owns this scope.*importScripts\('\/app\/larder\/worker\.js'\)/),
  );
  expect(container.register).not.toHaveBeenCalled();
});

test("another script's worker is used if it answers as Larder", async () => {
  const answer = (_call, [port]) => port.postMessage({ value: {} });
  const existing = { scope: scope.href, active: workerAt(new URL('other.js', scope), answer) };
  browserWith({ existing });
  expect(await register(script, scope, false)).toBe(existing);
});

test('once Larder has been removed, no worker is registered', async () => {
  const container = browserWith({});
  await expect(register(script, scope, true)).rejects.toMatchObject(refusal(/has been removed/));
  expect(container.register).not.toHaveBeenCalled();
});
