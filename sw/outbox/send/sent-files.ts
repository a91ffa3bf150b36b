/** The files of a write that the server has taken: their real URLs, and their place in the user's store. */
import { fileUrlsIn } from '../../../src/core/records/file-urls.js';
import { field, parseJson, type Json } from '../../../src/core/json.js';
import { valueAt } from '../../../src/core/records/shapes.js';
import { possibleIds } from '../../../src/core/records/temporary-ids.js';
import type { Upload } from '../../storage/formats/stored-write.js';
import { partsIn, responseWith } from '../queue/uploads.js';
import type { ReplayReply } from '../rebase/context.js';
import type { SendContext } from './context.js';
import type { Sender } from './sender.js';

export interface SentFile extends Upload {
  /** As the server spells it. */
  real?: string;
}

/** `rows` are what is known of the record, and may still have the temporary URLs. */
export function sentFiles(
  { platform, catalog }: SendContext,
  { write, url }: Sender,
  rows: (Json | undefined)[],
  reply?: ReplayReply,
): SentFile[] {
  const { uploads = [] } = write;
  if (!uploads.some(({ path }) => path)) return uploads;
  const body = parseJson(reply?.body);
  const envelope = catalog.targetOf(url)?.resource.format.envelope.item ?? null;
  const records = [valueAt(body, envelope), field(body, 'data'), ...rows].flatMap(
    (row) => row ?? [],
  );
  const isTemporary = (given: string) =>
    uploads.some(({ id }) => possibleIds(given).includes(`${id}`));

  return uploads.map((upload) => {
    const { path } = upload;
    if (!path) return upload;
    const alike = uploads.filter((other) => other.path === path);
    const real = records
      .map((record) => fileUrlsIn(record, [path]))
      .filter((urls) => urls.length === alike.length)
      .map((urls) => urls[alike.indexOf(upload)])
      .find((given) => given && !isTemporary(given));
    if (!real)
      platform.hint(
        `upload ${path}`,
        `The reply to ${write.method} ${url.pathname} has no URL in "${path}", so a write that names the file's temporary URL fails. Correct the resource's files.`,
      );
    return { ...upload, real };
  });
}

/** Spares the download of what has just been uploaded. */
export async function keepSentFiles(
  { files }: SendContext,
  { write, url, user }: Sender,
  sent: SentFile[],
  reply?: ReplayReply,
): Promise<void> {
  const parts = await partsIn(new Headers(write.headers), write.body);
  // With this a pin's refresh can ask whether the file has changed since.
  const date = reply?.response.headers.get('date');
  for (const { part, real, urls = [] } of sent)
    for (const target of real ? [real] : urls)
      if (parts[part])
        await files.keepUploaded(
          user,
          new URL(target, url),
          responseWith(parts[part], date ? { 'last-modified': date } : {}),
        );
}
