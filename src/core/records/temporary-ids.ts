import { parseJson, STRING_OR_NUMBER } from '../json.js';

/**
 * Sixteen digits that start with 8: a safe integer, far beyond any counter, that sorts after real
 * ids and in order of creation, and that passes a router's `\d+`.
 */
const TEMPORARY_ID = /8\d{15}(?!\d)/g;

/** Makes a source of temporary ids, each greater than the last. */
export function temporaryIds(): () => number {
  let last = 0;
  return () => {
    const fromTime = 8e15 + (Date.now() % 1e12) * 1000 + Math.floor(Math.random() * 500);
    return (last = Math.max(last + 1, fromTime));
  };
}

/** The digit runs that have a temporary id's form. Only a look-up tells which ones are. */
export const possibleIds = (text: string): string[] => text.match(TEMPORARY_ID) ?? [];

/** Gives the JSON text of the id that the server chose, if it has. */
export type RealIds = (temporary: string) => string | undefined;

/** Where an uploaded file shows until the server has given it a URL, which is then its id's real value. */
export const temporaryFileUrl = (id: number, ending: string): string =>
  `/larder-files/${id}.${ending}`;

export const temporaryFileId = (path: string): string | undefined =>
  /^\/larder-files\/(8\d{15})\.\w+$/.exec(path)?.[1];

/** That URL with any origin that the app has put before it, also as JSON or a form escapes it. */
const TEMPORARY_FILE =
  /(https?(?::|%3A)(?:\\?\/|%2F){2}(?:[\w.:-]|%3A){1,260})?(?:\\?\/|%2F)larder-files(?:\\?\/|%2F)(8\d{15})\.[a-z\d]{1,5}/gi;

const withRealFiles = (text: string, real: RealIds, encode: (id: string) => string): string =>
  text.replace(TEMPORARY_FILE, (whole, origin: string = '', id: string) => {
    const url = parseJson(real(id));
    if (typeof url !== 'string') return whole;
    return (/^\/(?!\/)/.test(url) ? origin : '') + encode(url);
  });

/** Replaces ids in a URL or a form, where `encode` escapes them. */
export function replaceInText(
  given: string,
  real: RealIds,
  encode: (id: string) => string,
): string {
  const text = given.includes('larder-files') ? withRealFiles(given, real, encode) : given;
  return text.replace(TEMPORARY_ID, (id, at: number) => {
    const json = real(id);
    const before = text.slice(Math.max(0, at - 3), at);
    // The end of a longer number is no id; what follows an escape such as `%22` is.
    if (!json || (/\d$/.test(before) && before[0] !== '%')) return id;
    return encode(json[0] === '"' ? (JSON.parse(json) as string) : json);
  });
}

/** Replaces ids in JSON. One that stands as a number takes the type of the server's id. */
export const replaceInJson = (text: string, real: RealIds): string =>
  possibleIds(text).length
    ? text.replace(STRING_OR_NUMBER, (token) =>
        token[0] === '"'
          ? replaceInText(token, real, (id) => JSON.stringify(id).slice(1, -1))
          : (real(token) ?? token),
      )
    : text;

const decoded = (value: string): string => new URLSearchParams(`v=${value}`).get('v')!;

/** Replaces ids in a query or a form. A value may be JSON: an object, an array, or any under `jsonName`. */
export const replaceInParams = (params: string, real: RealIds, jsonName?: string): string =>
  params.replace(/[^&]+/g, (param) => {
    const plain = replaceInText(param, real, encodeURIComponent);
    const start = param.indexOf('=') + 1;
    if (plain === param || !start) return plain;
    const [name, value] = [param.slice(0, start - 1), decoded(param.slice(start))];
    if (!(name === jsonName || /^\s*[[{]/.test(value)) || parseJson(value) === undefined)
      return plain;
    const json = replaceInJson(value, real);
    return json === decoded(plain.slice(start)) ? plain : `${name}=${encodeURIComponent(json)}`;
  });

export function replaceInUrl(url: string, real: RealIds): string {
  if (!possibleIds(url).length) return url;
  const [, path = '', query = '', hash = ''] = /^([^?#]*\??)([^#]*)(.*)$/s.exec(url)!;
  // The input of a tRPC call may be an id alone.
  const jsonName = /trpc/i.test(path) ? 'input' : undefined;
  const inText = (text: string) => replaceInText(text, real, encodeURIComponent);
  return inText(path) + replaceInParams(query, real, jsonName) + inText(hash);
}
