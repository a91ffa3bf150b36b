/** Takes an action to the server. Its URL is only its page's, so what it does shows in its body and reply. */
import { isJsonType, typeOf } from '../../../src/core/http/messages.js';
import type { AuthEvent } from '../../../src/core/users/sign-paths.js';
import { MAX_SIGN_BYTES, signInBody } from '../../../src/core/users/signs.js';
import type { ShellParts } from '../parts.js';
import { leadsToSignIn } from './refusals.js';
import type { Router } from './router.js';

const FORM = 'application/x-www-form-urlencoded';

/** React sends a form's fields as `_1_password`, and a function's arguments as JSON. */
async function signIn(action: Request): Promise<AuthEvent | undefined> {
  const isForm = /form/i.test(typeOf(action));
  const copy = action.clone();
  const fields = isForm ? [...(await copy.formData())] : [['0', await copy.text()] as const];
  const texts = fields.flatMap(([name, value]) =>
    typeof value === 'string' && value.length <= MAX_SIGN_BYTES
      ? [[name.replace(/^_?\d+_/, ''), value]]
      : [],
  );
  const args = texts.find(([name]) => name === '0')?.[1] ?? '';
  return signInBody(`${new URLSearchParams(texts)}`, FORM) ?? signInBody(args, 'application/json');
}

/** `renew` stores a page again. */
export function createActions(
  { platform, authEvents }: Pick<ShellParts, 'platform' | 'authEvents'>,
  router: Router,
  renew: (page: URL) => Promise<unknown>,
): (event: FetchEvent, url: URL) => Promise<Response> {
  return async (event, url) => {
    const { request } = event;
    const kind = await signIn(request).catch(platform.tolerate('body-broken'));
    if (kind) return authEvents.sign(kind, request, () => fetch(request));

    const reply = await fetch(request);
    const body = isJsonType(typeOf(reply)) ? await reply.clone().text() : '';
    const target = router.redirectIn(reply.headers, body);
    // SvelteKit's `?/name` takes the place of the page's query.
    const sender = new URL(request.referrer || url, url);
    const page = sender.pathname === url.pathname ? sender : new URL(url.pathname, url);
    if (leadsToSignIn(page, target)) await authEvents.leaveNow('doubt');
    else if (reply.status < 400) platform.keepAlive(event, renew(page));
    return reply;
  };
}
