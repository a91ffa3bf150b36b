import type { IncomingMessage, RequestListener } from 'node:http';
import { json } from 'node:stream/consumers';
import { refuse, reply } from '../../server/reply.js';
import type { Photo, Site } from '../contract.js';
import { change, type Database } from './database.js';
import { pageOf } from './lists.js';
import { Refusal } from './refusal.js';
import { uploadsTo } from './uploads.js';

function found<Row extends Site | Photo>(rows: Row[], id?: string): Row {
  const row = rows.find((row) => `${row.id}` === id && !row.deleted);
  if (!row) throw new Refusal(404, 'It is not there, or has been deleted.');
  return row;
}

/** Serves `sites` and `photos` beneath any one folder, such as `/api`. */
export function api(database: Database): RequestListener {
  const { sites, photos } = database;
  const upload = uploadsTo(database);

  function editSite(site: Site, body: unknown): Site {
    const { notes = site.notes, status = site.status } = body as Record<string, unknown>;
    if (typeof notes !== 'string') throw new Refusal(422, '"notes" is a string.');
    if (status !== 'due' && status !== 'done') throw new Refusal(422, '"status" is due or done.');
    return change(database, site, { notes, status });
  }

  function deleteSite(site: Site): void {
    for (const photo of photos.filter(({ siteId }) => siteId === site.id))
      change(database, photo, { deleted: true });
    change(database, site, { deleted: true });
  }

  async function answer(request: IncomingMessage): Promise<[status: number, body: unknown]> {
    const { pathname, searchParams } = new URL(`http://localhost${request.url}`);
    const [, , name, id] = pathname.split('/');
    switch (`${request.method} ${name}${id ? '/:id' : ''}`) {
      case 'GET sites':
        return [200, pageOf(sites, ['region', 'status'], searchParams)];
      case 'GET sites/:id':
        return [200, found(sites, id)];
      case 'PATCH sites/:id':
        return [200, editSite(found(sites, id), await json(request))];
      case 'DELETE sites/:id':
        deleteSite(found(sites, id));
        return [200, {}];
      case 'GET photos':
        return [200, pageOf(photos, ['region', 'siteId'], searchParams)];
      case 'GET photos/:id':
        return [200, found(photos, id)];
      case 'POST photos':
        return [201, await upload(request)];
      case 'DELETE photos/:id':
        change(database, found(photos, id), { deleted: true });
        return [200, {}];
      default:
        throw new Refusal(404, 'There is no such route.');
    }
  }

  return (request, response) =>
    answer(request).then(
      ([status, body]) => reply(response, status, body),
      (error: Error) =>
        refuse(response, error instanceof Refusal ? error.status : 400, error.message),
    );
}
