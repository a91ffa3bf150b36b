/** The user's writes as JSON, so that they can be rescued by hand when nothing else can send them. */
import { parseJson, printJson } from '../../src/core/json.js';
import type { QueueContext } from './queue/context.js';
import { entryOf } from './queue/entries.js';
import { withBody } from './queue/files.js';

function textIn(bytes: ArrayBuffer): string | undefined {
  try {
    return new TextDecoder('utf-8', { fatal: true, ignoreBOM: true }).decode(bytes);
  } catch {
    // It is a file, or a form with one.
    return undefined;
  }
}

function bodyFields(bytes: ArrayBuffer | undefined): object {
  if (!bytes) return {};
  const body = parseJson(bytes);
  if (body !== undefined) return { body };
  const text = textIn(bytes);
  if (text !== undefined) return { text };
  return {
    base64: btoa(Array.from(new Uint8Array(bytes), (byte) => String.fromCharCode(byte)).join('')),
  };
}

export async function exportWrites(context: QueueContext, tab: string): Promise<string> {
  const { queue, order, tables, aliases } = context;
  await queue.load();
  const writes: object[] = [];
  for (const [write, standing] of order.standings(tab)) {
    if (standing.reason === 'signed-out') continue;
    const { headers, body } = await withBody(tables, write);
    const bytes = aliases.inBody(body, new Headers(headers).get('content-type') ?? '');
    const { body: rounded, ...entry } = entryOf(context, write, standing);
    // Its credentials were never stored with it.
    writes.push({ ...entry, headers: Object.fromEntries(headers), ...bodyFields(bytes) });
  }
  return printJson(writes);
}
