/** The names by which the app may still know a record: a temporary id, which never expires, or a key that it used to have. */
import { byteText, utf8 } from '../../../src/core/http/hashes.js';
import { isFormType } from '../../../src/core/http/messages.js';
import { Lru } from '../../../src/core/lru.js';
import { parentOf, placeOf } from '../../../src/core/http/patterns.js';
import {
  possibleIds,
  replaceInJson,
  replaceInParams,
  replaceInText,
  replaceInUrl,
} from '../../../src/core/records/temporary-ids.js';
import { recordPlace } from '../../resources/catalog.js';
import type { OutboxTables } from '../../storage/outbox-tables.js';
import type { RecordAliases } from '../../storage/formats/stored-aliases.js';
import type { User } from '../../storage/user.js';
import type { Sessions } from '../../users/sessions/sessions.js';

const MAX_STRANGERS = 1000;

/** A record's old key, in a URL that names the record or something beneath it. */
export interface Move {
  aliasesOfRecord: RecordAliases;
  formerId: string;
}

export interface Rekeying {
  aliasesOfRecord: Pick<RecordAliases, 'collection' | 'id'>;
  formerId: string;
}

/** The same URL under the record's new key. `undefined` if it is not that record's, or beneath it. */
export function movedUrl(
  url: URL,
  { aliasesOfRecord: { collection, id }, formerId }: Rekeying,
): URL | undefined {
  const old = recordPlace(collection, formerId);
  const isBeneath = `${placeOf(url)}/`.startsWith(`${old}/`);
  return isBeneath ? new URL(recordPlace(collection, id) + url.href.slice(old.length)) : undefined;
}

export interface Aliases {
  /** False only when it is known that none has ever been given out. */
  mayExist: boolean;
  /** Looks up the temporary ids in `text`, and resolves to them. The rest know only those. */
  load(text: string, again?: boolean): Promise<string[]>;
  /** `real` is the JSON text of the server's id, or empty while there is none. */
  set(temporary: string, real: string): void;
  /** The same, ahead of the commit that saves it. Until then it is among `unsaved()`. */
  setUnsaved(temporary: string, real: string): void;
  unsaved(): [temporary: string, real: string][];
  realOf(temporary: string): string | undefined;
  /** Whether `text` names a record that the server has not created. */
  isUnsent(text: string): boolean;
  addFormerKeys(aliasesOfRecord: RecordAliases): void;
  dropFormerKeys(aliasesOfRecord: RecordAliases): void;
  moveIn(user: User, url: URL): Move | undefined;
  /** The URL with the server's ids, and its record's present key. */
  currentUrl(user: User, url: URL): URL;
  /** These three replace temporary ids. */
  inUrl(url: string): string;
  inJson(text: string): string;
  /** The very same bytes when there is nothing to replace. */
  inBody(body: ArrayBuffer | undefined, type: string): ArrayBuffer | undefined;
}

export function createAliases(tables: OutboxTables, sessions: Sessions): Aliases {
  const known = new Map<string, string>();
  const unsaved = new Map<string, string>();
  /** Real data that only looks like a temporary id. */
  const strangers = new Lru<string, true>();

  /** By the owner and the record's old place. */
  const moves = new Map<string, Move>();
  const moveName = (user: User, place: string) => `${user.text} ${place}`;
  const nameOf = ({ user, collection }: RecordAliases, id: string) =>
    moveName(user, recordPlace(collection, id));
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

  function moveIn(user: User, url: URL): Move | undefined {
    if (!moves.size) return undefined;
    for (let place = placeOf(url); place.length > url.origin.length; place = parentOf(place)) {
      // The user may have been given a name since.
      const move =
        moves.get(moveName(sessions.ownerOf(user), place)) ?? moves.get(moveName(user, place));
      if (move) return move;
    }
    return undefined;
  }

  return {
    addFormerKeys(aliasesOfRecord) {
      for (const formerId of aliasesOfRecord.formerIds)
        moves.set(nameOf(aliasesOfRecord, formerId), { aliasesOfRecord, formerId });
    },
    dropFormerKeys(aliasesOfRecord) {
      for (const formerId of aliasesOfRecord.formerIds)
        moves.delete(nameOf(aliasesOfRecord, formerId));
    },
    moveIn,
    currentUrl(user, url) {
      const real = new URL(replaceInUrl(url.href, realOf));
      const move = moveIn(user, real);
      return (move && movedUrl(real, move)) ?? real;
    },
    mayExist: true,
    async load(text, again = false) {
      const found = [...new Set(possibleIds(text))];
      const unknown = found.filter((id) => again || !(known.has(id) || strangers.get(id)));
      if (unknown.length) await lookUp(unknown);
      return found.filter((id) => known.has(id));
    },
    set(temporary, real) {
      known.set(temporary, real);
      unsaved.delete(temporary);
      this.mayExist = true;
    },
    setUnsaved(temporary, real) {
      this.set(temporary, real);
      unsaved.set(temporary, real);
    },
    unsaved: () => [...unsaved],
    realOf,
    isUnsent: (text) => possibleIds(text).some((id) => known.get(id) === ''),
    inUrl: (url) => replaceInUrl(url, realOf),
    inJson,
    inBody,
  };
}
