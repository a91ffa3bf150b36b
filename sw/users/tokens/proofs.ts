/** Proofs that are good for one request, such as DPoP's. The key is the page's, so the page makes them. */
import type { HeaderList, SignatureWanted } from '../../../src/core/worker-messages.js';
import { isProofName, needsProof } from '../../../src/core/users/bearer.js';
import { askTabs } from '../../platform/ask-tabs.js';
import type { Platform } from '../../platform/platform.js';
import type { User } from '../../storage/user.js';
import type { Identity } from '../identity.js';
import type { Sessions } from '../sessions/sessions.js';
import type { Tabs } from '../tabs.js';

/** A tab in the background may be slow to answer. */
const ANSWER_MS = 3000;

type Send = (request: Request) => Promise<Response>;

export interface Proofs {
  /** Whether the app has ever given a function that signs. */
  hasSigner(): boolean;
  noteSigner(): Promise<void>;
  /** Whether a tab of this user's is open, and has that function. */
  canSignNow(user: User): Promise<boolean>;
  /** Sends the request, with a new proof if it needs one and has none, or its own is spent. */
  send(request: Request, send: Send, isSpent?: boolean): Promise<Response>;
}

export function createProofs(
  platform: Platform,
  sessions: Sessions,
  identity: Identity,
  tabs: Tabs,
): Proofs {
  /** By origin. */
  const nonces = new Map<string, string>();

  const hasSigner = () => !!sessions.current()?.hasSigner;

  async function ask(user: User, request?: SignatureWanted['request']): Promise<unknown> {
    const only = tabs.audienceOf(user);
    return askTabs(
      platform,
      (channel) => ({ type: 'sign', detail: { channel, request }, only }),
      ANSWER_MS,
    );
  }

  async function signed(request: Request, nonce?: string): Promise<Request> {
    const { method, url } = request;
    const unsigned = [...request.headers].filter(([name]) => !isProofName(name));
    const proof = await ask(await identity.identify(request), {
      method,
      url,
      headers: unsigned,
      nonce,
    });
    if (!Array.isArray(proof)) throw new TypeError(`No page has signed ${method} ${url}.`);
    const headers = new Headers(unsigned);
    for (const header of proof as HeaderList) headers.set(...header);
    return new Request(request.clone(), { headers });
  }

  async function sendSigned(request: Request, send: Send, mayRepeat: boolean): Promise<Response> {
    const { origin } = new URL(request.url);
    const nonce = nonces.get(origin);
    const response = await send(await signed(request, nonce));
    const next = response.headers.get('dpop-nonce');
    if (next) nonces.set(origin, next);
    // RFC 9449, section 9: the server has not acted on the request, and wants its nonce in the proof.
    const wantsNonce = response.status === 401 && next && next !== nonce;
    return wantsNonce && mayRepeat ? sendSigned(request, send, false) : response;
  }

  return {
    hasSigner,
    async noteSigner() {
      const session = await sessions.load();
      if (session.hasSigner) return;
      session.hasSigner = true;
      await sessions.save();
    },
    canSignNow: async (user) => !!(await ask(user)),
    send(request, send, isSpent = false) {
      const { headers } = request;
      const isUnsigned =
        hasSigner() && needsProof(headers) && (isSpent || ![...headers.keys()].some(isProofName));
      return isUnsigned ? sendSigned(request, send, true) : send(request);
    },
  };
}
