import { utf8 } from '../../src/core/http/hashes.js';
import { hasNoBody, isJsonType, typeOf } from '../../src/core/http/messages.js';
import { printJson, type Json } from '../../src/core/json.js';
import type { HeaderList } from '../../src/core/worker-messages.js';
import type { Reply } from '../repositories/responses.js';

/** A reply to a write, in the kind of JSON that it was sent in. */
export function writeReply(
  request: Request,
  status: number,
  body: Json,
  headers: HeaderList = [],
): Reply {
  if (hasNoBody(status)) return { status, headers };
  const asked = typeOf(request);
  const type = isJsonType(asked) && !/patch/.test(asked) ? asked : 'application/json';
  return { status, headers: [['content-type', type], ...headers], body: utf8(printJson(body)) };
}
