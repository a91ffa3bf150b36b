import type { IncomingMessage } from 'node:http';
import { buffer } from 'node:stream/consumers';
import type { Photo } from '../contract.js';
import type { Database } from './database.js';
import { Refusal } from './refusal.js';

const MAX_BYTES = 20_000_000;

/** Gives the function that stores the photo in a form, once for each `Idempotency-Key`. */
export function uploadsTo({ sites, photos, files, stamp }: Database) {
  const byKey = new Map<string, Photo>();

  return async (request: IncomingMessage): Promise<Photo> => {
    if (!(Number(request.headers['content-length']) <= MAX_BYTES))
      throw new Refusal(413, 'A photo may have up to 20 MB.');
    const headers = { 'Content-Type': request.headers['content-type'] ?? '' };
    const form = await new Response(await buffer(request), { headers }).formData();
    const file = form.get('file');
    if (!(file instanceof Blob) || !file.type.startsWith('image/'))
      throw new Refusal(422, '"file" is an image.');
    const body = new Uint8Array(await file.arrayBuffer());

    const key = request.headers['idempotency-key']?.toString();
    const earlier = key && byKey.get(key);
    if (earlier) return earlier;
    const site = sites.find(({ id, deleted }) => id === form.get('siteId') && !deleted);
    if (!site) throw new Refusal(422, 'There is no such site.');

    const id = photos.length + 1;
    const url = `/media/photos/${id}.${file.type.split(/[/+]/)[1]}`;
    const photo = { id, region: site.region, siteId: site.id, url, updatedAt: stamp() };
    files.set(url, { type: file.type, body });
    photos.push(photo);
    if (key) byKey.set(key, photo);
    return photo;
  };
}
