/** The session as a value, and as it is stored. */
import type { WhoamiConfig } from '../../../src/core/users/providers.js';
import { makeUser, parseUser, type User } from '../user.js';

/**
 * `out` is a sign-out for certain. With `doubt`, somebody else may be there now. With `expiry`, the
 * server knows nobody.
 */
export type Ending = 'out' | 'doubt' | 'expiry';

/** The last JWT that came with a key beside it: its user's text, and its expiry. */
export interface LastBearer {
  user: string;
  expiry: number;
}

/** The last JWT that named somebody in one header, at one origin. It holds only hashes. */
export interface SeenToken {
  header: string;
  print: string;
  person: string;
  /** By path, those that divide its person's data. */
  claims: Record<string, string>;
  /** The text of its user, unless it counts only together with the session. */
  user?: string;
  /** The id of the session in which it was last used. */
  session: string;
  /** The app has asked for a new token since. */
  isRefreshed?: boolean;
  hasOutlivedSignOut?: boolean;
  /**
   * What the last sign has made of it. `suspect`: it is the app's own if it is used again.
   * `doubted`: no token of this person counts by itself.
   */
  standing?: 'suspect' | 'doubted';
}

/** What has been seen of the site. It is stored with the session, which every start reads anyway. */
export interface SiteFacts {
  /** The request headers that were seen to differ on every request, and so pick no reply. */
  noise?: string[];
  /** The path whose page the server was last seen to give for any other. It outlasts a deployment. */
  shellPath?: string;
  /** How long a page may take, by the last one, before its origin is probed. */
  pageSilence?: number;
  /** The scripts and styles that the last page asked for first. */
  firstFiles?: string[];
  /** With `instant`: by resource, a time after its last write. The empty name is for all other writes. */
  writtenAt?: Record<string, number>;
  /** With `instant`: the server has given another page than the stored one, so the next is not answered at once. */
  isPageOutdated?: boolean;
  /** Some page has asked to hear of changes, so what tabs read is remembered. */
  isLive?: boolean;
  /** Some user has made a pin. */
  hasPins?: boolean;
}

/** The stretch between two signs that the user may have changed. */
export interface Session {
  /** Whom requests that carry no token belong to. */
  user: User;
  since: number;
  /** How the last one ended, until this one has a name. */
  after?: Ending;
  /** A user with a name has signed out, and there has been no sign of anybody since. */
  isVacant?: boolean;
  /** The name that was last given in it. */
  name?: User;
  /** `setUser` has spoken: every opaque token is this user's, or there is no user. */
  told?: 'user' | 'nobody';
  /** The method and URL of each request that the server has turned away as a stranger's. */
  refused?: string[];
  /** When a write last reached the server that may have signed somebody in, if `setUser` has not spoken since. */
  unexplainedAt?: number;
  /** The method and path of each such write that a page sent by itself, after naming its user. */
  onTrial?: string[];
  /** Those after which `setUser` named the same user again. */
  keepUser?: string[];
  /** By origin. */
  bearers?: Record<string, LastBearer>;

  /** By a user's text: the name that was given for them, or the user who took their place. */
  names: Map<string, User>;
  /** The names of the headers that `setHeaders` has given, which count as credentials. */
  given?: string[];
  /** The origins where the app sends more than a bare request does: headers, or cross-origin cookies. */
  guarded?: string[];
  /** By origin and header. */
  tokens: Record<string, SeenToken>;
  /** By tab and origin, the text of the user whose token it last sent there, or nothing if it has sent none. */
  tabs: Record<string, Record<string, string>>;
  /** Where `whoami` has looked for the names in use, before and since its last change. */
  namedBy?: { earlier?: WhoamiConfig; now: WhoamiConfig };
  /** A page has given a function that signs replays. */
  hasSigner?: boolean;
  /** Fingerprints of the opaque tokens that came with a sign-in, and so may be everyone's. */
  shared?: string[];
  facts: SiteFacts;
  /** The id of the last session that version 0.1 kept, on a device that has had that version. */
  earlier?: string;
  /** Named users' entries are still where that version kept them. */
  isUpgrading?: boolean;
  /** The id of the last session of a release for which profile claims divided data. */
  earlierClaims?: string;
}

const FORMAT = 3;

interface StoredSession extends Omit<Session, 'user' | 'name' | 'names' | 'facts'>, SiteFacts {
  format?: number;
  id: string;
  name?: string;
  names: Record<string, string>;
}

export const storedSession = ({ user, name, names, facts, ...rest }: Session): StoredSession => ({
  ...rest,
  ...facts,
  format: FORMAT,
  id: user.text,
  name: name?.text,
  names: Object.fromEntries([...names].map(([identity, given]) => [identity, given.text])),
});

/** `undefined` for a record that is missing or damaged. */
export function parseSession(record: unknown): Session | undefined {
  const { format, id, name, names, ...fields } = (record ?? {}) as StoredSession;
  const {
    noise,
    shellPath,
    pageSilence,
    firstFiles,
    writtenAt,
    isPageOutdated,
    isLive,
    hasPins,
    ...rest
  } = fields;
  if (typeof id !== 'string' || typeof names !== 'object' || !names) return undefined;
  const user = parseUser(id);
  const lastName = name ?? names[id];
  return {
    ...rest,
    user,
    tokens: rest.tokens ?? {},
    tabs: rest.tabs ?? {},
    facts: {
      noise,
      shellPath,
      pageSilence,
      firstFiles,
      writtenAt,
      isPageOutdated,
      isLive,
      hasPins,
    },
    name: lastName ? parseUser(`${lastName}`) : undefined,
    names: new Map(Object.entries(names).map(([from, to]) => [from, parseUser(`${to}`)])),
    ...(!format && { earlier: user.id, isUpgrading: true }),
    ...(format === 2 && { earlierClaims: user.id }),
  };
}

/** The session after `last`, which keeps what outlasts a user. */
export const nextSession = (last?: Session, since = 0, after?: Ending): Session => ({
  user: makeUser('cookie', crypto.randomUUID()),
  since,
  after,
  isVacant: after === 'out' && !!(last?.name ?? last?.isVacant),
  names: last?.names ?? new Map(),
  given: last?.given,
  guarded: last?.guarded,
  tokens: last?.tokens ?? {},
  tabs: last?.tabs ?? {},
  namedBy: last?.namedBy,
  hasSigner: last?.hasSigner,
  shared: last?.shared,
  facts: {
    noise: last?.facts.noise,
    writtenAt: last?.facts.writtenAt,
    isLive: last?.facts.isLive,
    hasPins: last?.facts.hasPins,
  },
  earlier: last?.earlier,
  isUpgrading: last?.isUpgrading,
  earlierClaims: last?.earlierClaims,
});
