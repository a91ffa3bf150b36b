/** The documents of persisted operations: from the route's manifest, or from an automatic one's first full request. */
import { field, type Json } from '../../../src/core/json.js';
import { hashOf, persistedIdOf } from '../../../src/core/protocols/graphql/addresses.js';
import { documentIn } from '../../../src/core/protocols/graphql/requests.js';
import type { Manifest } from '../../../src/core/protocols/options.js';
import type { RepositoryParts } from '../../repositories/parts.js';
import { createObserved } from './observed.js';

const MAX_LEARNED = 500;

export interface PersistedDocuments {
  /** Takes note of those that these calls hold, and loads those that they name. Never rejects. */
  meet(calls: Json[]): Promise<void>;
  documentOf(call: Json): string | undefined;
  /** The document of a call that names it by a hash which the server may forget. */
  automaticOf(call: Json): string | undefined;
}

async function sha256(text: string): Promise<string> {
  const hash = await crypto.subtle.digest('SHA-256', new TextEncoder().encode(text));
  return [...new Uint8Array(hash)].map((byte) => byte.toString(16).padStart(2, '0')).join('');
}

export function createPersistedDocuments(
  parts: Pick<RepositoryParts, 'platform' | 'storage'>,
  manifest: Manifest = {},
): PersistedDocuments {
  const declared = new Map<string | undefined, string>(
    Array.isArray(manifest.operations)
      ? manifest.operations.map(({ id, body }) => [id, body])
      : Object.entries(manifest as Record<string, string>),
  );
  // A hash stands for its document at any endpoint, so all routes' are in one record.
  const shelf = new URL('graphql:documents');
  const observed = createObserved<{ documents: Record<string, string> }>(parts);
  const learned = () => observed.at(shelf).documents ?? {};

  function automaticOf(call: Json): string | undefined {
    const hash = hashOf(call);
    if (!hash || declared.has(hash) || documentIn(call)) return undefined;
    return field(learned(), hash) as string | undefined;
  }

  async function learn(hash: string, document: string): Promise<void> {
    if (field(learned(), hash) || (await sha256(document)) !== hash) return;
    const kept = Object.entries(learned()).slice(1 - MAX_LEARNED);
    // It counts from now on, and the request that brought it need not wait for the disk.
    void observed.note(shelf, { documents: { ...Object.fromEntries(kept), [hash]: document } });
  }

  return {
    async meet(calls) {
      for (const call of calls) {
        const [hash, document] = [hashOf(call), documentIn(call)];
        if (!hash || declared.has(hash)) continue;
        await observed.load(shelf);
        if (document) await learn(hash, document);
      }
    },
    documentOf: (call) =>
      documentIn(call) ?? declared.get(persistedIdOf(call)) ?? automaticOf(call),
    automaticOf,
  };
}
