import type { RequestListener } from 'node:http';
import { refuse } from '../../server/reply.js';
import type { Database } from './database.js';

/** Over loopback, a region would be there before anyone could see its progress or cancel it. */
const DELAY_MS = 150;

/** Serves plans and photos. */
export function media({ files }: Database): RequestListener {
  return (request, response) => {
    const file = files.get(request.url ?? '');
    if (!file) return refuse(response, 404, 'There is no such file.');
    response.writeHead(200, {
      'Content-Type': file.type,
      'Content-Length': Buffer.byteLength(file.body),
      // An uploaded SVG may hold a script.
      'Content-Security-Policy': 'sandbox',
    });
    setTimeout(() => response.end(file.body), DELAY_MS);
  };
}
