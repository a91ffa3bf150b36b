/** Supabase Storage, where the app names each object. */
import type { Row } from '../../core/json.js';

/** The first steps that name an operation, and no bucket. */
const OPERATIONS = /^(list|list-v2|sign|upload|move|copy|info|public|authenticated)\//;

/** For an upload to this URL: where the object is then read, and the server's reply. */
export function storageObject({
  origin,
  pathname,
}: URL): { urls: string[]; reply: Row } | undefined {
  const [, base, key] = /^(.*\/storage\/v1\/object\/)([^/]+\/.+)$/.exec(pathname) ?? [];
  if (!key || OPERATIONS.test(key)) return undefined;
  return {
    urls: ['', 'public/', 'authenticated/'].map((access) => origin + base + access + key),
    reply: {
      Key: new URLSearchParams(`key=${key.replace(/[+&]/g, encodeURIComponent)}`).get('key'),
    },
  };
}
