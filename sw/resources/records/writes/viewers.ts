/** One person may read a collection without the token that they write to it with. */
import { isSameUser, type User } from '../../../storage/user.js';
import type { ResourceMatch } from '../../catalog.js';
import type { RecordsNeighbours } from '../neighbours.js';

/** Whose entries hold the collection. A public one has one copy, which ends with the session. */
export function keeperOf(
  { sessions }: RecordsNeighbours,
  { resource }: ResourceMatch,
  user: User,
): User {
  const session = resource.config.public && sessions.current();
  return session ? sessions.ownerOf(session.user) : user;
}

/** Whose writes show in the records that the collection embeds. A public one is read by nobody in particular. */
export const writerAt = (
  { sessions, presence }: RecordsNeighbours,
  { resource }: ResourceMatch,
  user: User,
): User =>
  sessions.ownerOf(
    (resource.config.public && presence.newest.token.get(resource.url.origin)?.user) || user,
  );

/** The identities, beside `user`, under which the app is now asking this server. */
export function othersPresent(
  { sessions, presence }: RecordsNeighbours,
  { resource }: ResourceMatch,
  user: User,
): User[] {
  if (resource.config.public) return [];
  const owner = sessions.ownerOf(user);
  return [sessions.current()?.user, presence.newest.token.get(resource.url.origin)?.user]
    .flatMap((other) => (other ? sessions.ownerOf(other) : []))
    .filter((other) => other.kind !== owner.kind && !isSameUser(other, owner));
}

export const hintAtPublic = (
  { platform }: RecordsNeighbours,
  { resource: { name } }: ResourceMatch,
): void =>
  platform.hint(
    `public ${name}`,
    `"${name}" is read without the credentials that it is written with, so those reads cannot show a write offline. If it is the same for everyone, set resources.${name}.public to true.`,
  );
