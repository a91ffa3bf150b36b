import type { Row } from '../../core/json.js';
import { isUrlPattern } from '../../core/http/patterns.js';
import { Skip, listed, resolved } from './references.js';

/** A host typed without its scheme: `api.example.com/v1` or `localhost:3000`. */
const BARE_HOST = /^([\w-]+(\.[\w-]+)*\.[a-z]{2,}(:\d+)?|[\w.-]+:\d+)(\/|$)/i;

/** Stands for the app's own origin while a relative URL is resolved. */
const SAME_ORIGIN = 'https://same-origin.invalid';

/** The first server of the first owner that names any: a full URL or a path, with no end slash. */
export function baseUrl(document: Row, ...owners: Row[]): string {
  const [first] = [...owners, document].flatMap(({ servers }) => listed(servers));
  const server = typeof first === 'string' ? { url: first } : resolved(document, first);
  const template = typeof server.url === 'string' ? server.url.trim() : '/';
  const text = template.replace(/\{([^{}]*)\}/g, (_, name: string) => {
    const variable = resolved(document, resolved(document, server.variables)[name]);
    const value = variable.default ?? listed(variable.enum)[0];
    if (typeof value === 'string' || typeof value === 'number') return String(value);
    throw new Skip(`the server variable {${name}} has no default`);
  });

  const scheme = /^(localhost|127\.)/.test(text) ? 'http' : 'https';
  const full = BARE_HOST.test(text) ? `${scheme}://${text}` : text;
  const url = URL.canParse(full, SAME_ORIGIN) ? new URL(full, SAME_ORIGIN) : undefined;
  const base = url && (url.origin === SAME_ORIGIN ? '' : url.origin) + url.pathname;
  if (!base || !isUrlPattern(base) || /\*|\/:/.test(base)) {
    throw new Skip(`its server, ${text}, is not a plain HTTP URL`);
  }
  return base.replace(/\/+$/, '');
}
