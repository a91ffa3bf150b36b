/** How a call is named when it is not in a body, or has no document. */
import { field, parseJson, type Json, type Row } from '../../json.js';
import { ID_NAMES, PARAMETERS } from './requests.js';

export function callInUrl({ searchParams }: URL): Row {
  const given = [...searchParams].filter(([name]) => PARAMETERS.includes(name));
  return Object.fromEntries(
    given.map(([name, value]) => [
      name,
      /^(variables|extensions)$/.test(name) ? (parseJson(value) ?? value) : value,
    ]),
  );
}

/** The URL without the parameters that make up a call. */
export function endpointOf(href: string): URL {
  const url = new URL(href);
  for (const name of PARAMETERS) if (url.searchParams.has(name)) url.searchParams.delete(name);
  return url;
}

const asText = (value: Json | undefined) => (value == null ? undefined : `${value}`);

/** The hash by which a client names an automatic persisted operation. */
export const hashOf = (call: Json): string | undefined =>
  asText(field(field(field(call, 'extensions'), 'persistedQuery'), 'sha256Hash'));

export const persistedIdOf = (call: Json): string | undefined =>
  hashOf(call) ?? asText(ID_NAMES.map((name) => field(call, name)).find((id) => id != null));
