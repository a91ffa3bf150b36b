/** Makes the proofs that the worker asks for, with the app's own function. */
import type { SignatureWanted } from '../core/worker-messages.js';
import type { Signer } from './api.js';
import { answerOn } from './connection/inbox.js';
import { consoleLine } from '../core/hints.js';

/** A failure gets no answer, since another tab may yet give one. */
export async function sign(signer: Signer, { channel, request }: SignatureWanted): Promise<void> {
  try {
    const proof = request && (await signer({ ...request, headers: new Headers(request.headers) }));
    answerOn(channel, [...new Headers(proof)]);
  } catch (error) {
    console.warn(
      consoleLine(
        'signer',
        `The function given to signReplays failed, so the write waits: ${error as Error}`,
      ),
    );
  }
}
