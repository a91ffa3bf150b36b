/** Gives each file of a write the URLs under which it shows while the write waits. */
import { isListName, pathsFor, withUrls } from '../../../src/backends/uploads/fields.js';
import { storageObject } from '../../../src/backends/uploads/supabase.js';
import { isFileName } from '../../../src/core/http/file-names.js';
import type { Row } from '../../../src/core/json.js';
import { temporaryFileUrl } from '../../../src/core/records/temporary-ids.js';
import { stagingOf } from '../../repositories/query.js';
import type { Query } from '../../repositories/repository.js';
import type { ResourceMatch } from '../../resources/catalog.js';
import type { Upload } from '../../storage/formats/stored-write.js';
import type { OutboxContext } from '../context.js';
import { partsIn, type Part } from '../queue/uploads.js';

export interface UploadDraft {
  uploads: Upload[];
  /** The temporary URLs, in the fields where the server will put the real ones. */
  fields?: Row;
  /** What the server would answer, where no record says. */
  reply?: Row;
}

/** An app may tell a photo from a document by its URL. */
const endingOf = ({ fileName, file }: Part): string =>
  /\.([a-z\d]{1,5})$/i.exec(fileName)?.[1] ??
  /\/([a-z\d]{1,5})(\+|;|$)/i.exec(file.type)?.[1] ??
  'bin';

function underFields(
  { platform }: OutboxContext,
  { resource, id }: ResourceMatch,
  parts: Part[],
  newId: () => number,
): UploadDraft | undefined {
  const names = parts.map(({ name }) => name);
  const paths = pathsFor(names, resource.config.files ?? []);
  const uploads: Upload[] = [];
  let fields: Row = {};
  for (const path of new Set(paths.flatMap((one) => one ?? []))) {
    const own = [...parts.keys()].filter((part) => paths[part] === path);
    const isList = own.length > 1 || isListName(names[own[0]!]!, path);
    // Nothing says whether an edit's files are added to the list, or replace it.
    if (isList && id !== undefined) continue;
    const made = own.map((part) => ({ part, path, id: newId() }));
    const urls = made.map(({ part, id }) => temporaryFileUrl(id, endingOf(parts[part]!)));
    uploads.push(...made);
    fields = withUrls(fields, path, urls, isList);
  }
  const unplaced = names.filter((_, part) => !paths[part]);
  if (unplaced.length)
    platform.hint(
      `upload ${resource.name}`,
      `A file that is uploaded to "${resource.name}" does not show until it is sent. Name the field that gets its URL: resources.${resource.name}.files: ${JSON.stringify(unplaced.map((name) => name || 'url'))}`,
    );
  return uploads.length ? { uploads, fields, reply: fields } : undefined;
}

export async function draftUploads(
  context: OutboxContext,
  query: Query,
  place: ResourceMatch | undefined,
  body: ArrayBuffer | undefined,
  newId: () => number,
): Promise<UploadDraft | undefined> {
  const { request, url } = query;
  // A transaction's writes are drafted twice, and the app must not get a URL that is then another.
  if (place && stagingOf(query)) return undefined;
  const parts = await partsIn(request.headers, body).catch(
    context.platform.tolerate('write-unshown'),
  );
  const object = !place && /^(POST|PUT)$/.test(request.method) && storageObject(url);
  if (object)
    return {
      uploads: parts?.length === 1 ? [{ part: 0, urls: object.urls }] : [],
      reply: object.reply,
    };
  if (!parts?.length) return undefined;
  if (place) return underFields(context, place, parts, newId);
  // By HTTP, what is put at a URL is what a GET of it then gives.
  const [{ name, file }] = parts as [Part];
  const isFile = isFileName(url.pathname) || /^(image|audio|video)\/|pdf/.test(file.type);
  const isPut = request.method === 'PUT' && !name && isFile;
  return isPut ? { uploads: [{ part: 0, urls: [url.href] }] } : undefined;
}
