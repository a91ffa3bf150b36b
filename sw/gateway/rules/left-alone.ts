/** The requests that Larder does not answer, and why. */
import {
  isFormType,
  isJsonType,
  isRead,
  isStreamType,
  typeOf,
} from '../../../src/core/http/messages.js';
import { NAMES_IDS, type Why } from '../../../src/core/worker-messages.js';
import { possibleIds } from '../../../src/core/records/temporary-ids.js';
import type { Rule } from '../../resources/rule.js';
import type { Classifier } from './classifier.js';

export type WhyLeftAlone = (request: Request, url: URL, rule: Rule) => Why | undefined;

/** `mayHoldIds`: whether a request's body may have a temporary id in it. */
export const createLeftAlone =
  (classifier: Classifier, mayHoldIds: () => boolean): WhyLeftAlone =>
  (request, url, rule) => {
    const { method, headers } = request;
    // Another origin's replies may be opaque, and are not the app's to keep until it says so.
    if (!rule.configured && classifier.isForeign(request, url)) return 'other-origin';
    if (isRead(method)) {
      // A health check, for one, must fail when the server is down.
      const refusesCaches = `${request.cache} ${headers.get('cache-control')}`.includes('no-store');
      if (refusesCaches && !rule.configured) return 'uncached';
      // These may never end, or are a part of a file.
      const accepted = headers.get('accept');
      // A batch of tRPC's may be asked for as a stream, and ends.
      const isBatch = rule.protocol && accepted === 'application/jsonl';
      const streams = !isBatch && accepted?.split(',').every(isStreamType);
      return streams || headers.get('range')?.startsWith('bytes') ? 'stream' : undefined;
    }
    // Answering an upload ends XHR's progress events, so a write is answered only for a reason.
    if (rule.answersWrites) return undefined;
    if (method === 'DELETE' || request.body === null || possibleIds(url.href).length)
      return undefined;
    if (url.hash === NAMES_IDS && mayHoldIds()) return undefined;
    const isReadable = isJsonType(typeOf(request)) || isFormType(typeOf(request));
    return isReadable && (rule.resource || mayHoldIds()) ? undefined : 'write';
  };
