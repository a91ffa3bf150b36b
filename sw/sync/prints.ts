/** Tells whether two answers are the same to an app, without keeping either. */
import { digest } from '../../src/core/http/hashes.js';
import { parseJson, printJson } from '../../src/core/json.js';
import type { Bodies } from '../repositories/network/bodies.js';
import type { Answer } from '../repositories/repository.js';

/** What a list says of itself outside its body. */
const COUNTS = ['x-total-count', 'content-range'];
const SAMPLE_BYTES = 200;

export interface Printed {
  print: string;
  body?: ArrayBuffer;
}

/** Larder prints JSON with no spaces, and a server may not. */
function withoutSpaces(body: ArrayBuffer): ArrayBuffer | string {
  const isSpaced = /^\s*[[{](\s|[^]*": )/.test(
    new TextDecoder().decode(body.slice(0, SAMPLE_BYTES)),
  );
  const json = isSpaced ? parseJson(body) : undefined;
  return json === undefined ? body : printJson(json);
}

/** The function leaves the answer's response unread, and rejects if its body breaks. */
export function createPrinter(bodies: Bodies): (answer: Answer) => Promise<Printed> {
  /** A stored reply's bytes are one object for as long as they are in memory. */
  const hashes = new WeakMap<ArrayBuffer, Promise<string>>();

  return async ({ response, made }) => {
    const body = made?.response === response ? made.body : await bodies.read(response);
    if (body && !hashes.has(body)) hashes.set(body, digest(withoutSpaces(body)));
    const counts = COUNTS.map((name) => response.headers.get(name));
    return { body, print: [response.status, ...counts, body && (await hashes.get(body))].join() };
  };
}
