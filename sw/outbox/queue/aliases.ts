/** The temporary ids that have been given out, and the server's id for each. They never expire. */
import { byteText, utf8 } from '../../../src/core/hashes.js';
import { isFormType } from '../../../src/core/http.js';
import { Lru } from '../../../src/core/lru.js';
import {
  possibleIds,
  replaceInJson,
  replaceInParams,
  replaceInText,
  replaceInUrl,
} from '../../../src/core/temporary-ids.js';
import type { OutboxTables } from '../../storage/outbox-tables.js';

const MAX_STRANGERS = 1000;

export interface RealIds {
  /** False only when it is known that none has ever been given out. */
  mayExist: boolean;
  /** Looks up the temporary ids in `text`, and resolves to them. The rest know only those. */
  load(text: string, again?: boolean): Promise<string[]>;
  /** `real` is the JSON text of the server's id, or empty while there is none. */
  set(temporary: string, real: string): void;
  realOf(temporary: string): string | undefined;
  /** Whether `text` names a record that the server has not created. */
  isUnsent(text: string): boolean;
  inUrl(url: string): string;
  inJson(text: string): string;
  /** The very same bytes when there is nothing to replace. */
  inBody(body: ArrayBuffer | undefined, type: string): ArrayBuffer | undefined;
}

export function createRealIds(tables: OutboxTables): RealIds {
  const known = new Map<string, string>();
  /** Real data that only looks like a temporary id. */
  const strangers = new Lru<string, true>();

  const realOf = (id: string) => known.get(id) || undefined;
  const inJson = (text: string) => replaceInJson(text, realOf);

  async function lookUp(ids: string[]): Promise<void> {
    const stored = await tables.readIds(ids);
    for (const [i, id] of ids.entries()) {
      const real = stored[i];
      if (typeof real !== 'string') strangers.set(id, true, 0);
      else if (!realOf(id)) known.set(id, real);
    }
    strangers.trim(MAX_STRANGERS, 0);
  }

  function inBody(body: ArrayBuffer | undefined, type: string): ArrayBuffer | undefined {
    const text = body ? byteText(body) : '';
    if (!possibleIds(text).some(realOf)) return body;
    if (/^\s*[[{]/.test(text)) return utf8(inJson(new TextDecoder().decode(body)));
    const replaced = isFormType(type)
      ? replaceInParams(text, realOf)
      : replaceInText(text, realOf, (id) => byteText(utf8(id)));
    return Uint8Array.from(replaced, (letter) => letter.charCodeAt(0)).buffer;
  }

  return {
    mayExist: true,
    async load(text, again = false) {
      const found = [...new Set(possibleIds(text))];
      const unknown = found.filter((id) => again || !(known.has(id) || strangers.get(id)));
      if (unknown.length) await lookUp(unknown);
      return found.filter((id) => known.has(id));
    },
    set(temporary, real) {
      known.set(temporary, real);
      this.mayExist = true;
    },
    realOf,
    isUnsent: (text) => possibleIds(text).some((id) => known.get(id) === ''),
    inUrl: (url) => replaceInUrl(url, realOf),
    inJson,
    inBody,
  };
}
