/** Shows the files of the writes that wait. */
import { parseJson } from '../../src/core/json.js';
import { temporaryFileId } from '../../src/core/records/temporary-ids.js';
import type { Write } from '../storage/formats/stored-write.js';
import { isSameUser, withReach, type User } from '../storage/user.js';
import type { OutboxContext } from './context.js';
import { withBody } from './queue/files.js';
import { perRevision } from './queue/queue.js';
import { partsIn, responseWith } from './queue/uploads.js';

/** The file that a write of one of these users has for the URL; or for a temporary one, the real URL. */
export type FileAt = (url: URL, users: User[]) => Promise<Response | URL | undefined>;

export function createFileAt({ queue, tables, aliases, sessions, files }: OutboxContext): FileAt {
  /** By a temporary id or a URL, newest first. */
  const waiting = perRevision(queue, () => {
    const byName = new Map<string, { write: Write; part: number }[]>();
    for (const write of queue.writes.values())
      for (const { id, urls = [], part } of write.uploads ?? []) {
        // The server has refused this one, and still has its own.
        const own = write.state.is === 'failed' ? [] : urls;
        for (const name of id ? [`${id}`] : own.map((url) => files.keyOf(new URL(url))))
          byName.set(name, [{ write, part }, ...(byName.get(name) ?? [])]);
      }
    return byName;
  });

  /** A relative URL is the API's, and an app with an API elsewhere has put that origin before it. */
  async function realUrl(id: string, asked: URL): Promise<URL | undefined> {
    await aliases.load(id);
    const real = parseJson(aliases.realOf(id));
    return typeof real === 'string' ? new URL(real, asked) : undefined;
  }

  return async (url, users) => {
    const id = temporaryFileId(url.pathname);
    const isOwn = ({ user }: Write) =>
      users.some((one) => isSameUser(one, sessions.ownerOf(withReach(user))));
    const found = waiting()
      .get(id ?? files.keyOf(url))
      ?.find(({ write }) => isOwn(write));
    const write = found && (await withBody(tables, found.write));
    const part = write && (await partsIn(new Headers(write.headers), write.body))[found.part];
    if (part) return responseWith(part);
    return id ? realUrl(id, url) : undefined;
  };
}
