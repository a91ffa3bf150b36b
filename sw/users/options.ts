import type { Pattern } from '../../src/core/http/patterns.js';
import type { ProviderName, WhoamiConfig } from '../../src/core/users/providers.js';

/** Names the user of a request; nothing means "as usual". */
export type Identify = (
  request: Request,
) => string | number | null | undefined | Promise<string | number | null | undefined>;

export interface UserConfig {
  /** The app's sign-in system. The other options add to what it says. */
  provider?: ProviderName;
  /** The claims of a JWT that divide one person's data, as dotted paths. Default: all but profile and bookkeeping. */
  claims?: string[];
  /** Headers that tell users or tenants apart, beside `Authorization`. */
  headers?: string[];
  identify?: Identify;
  /** Further requests that start a session. */
  signIn?: Pattern[];
  /** Further requests that end one. */
  signOut?: Pattern[];
  /** Where the server says who is signed in. */
  whoami?: WhoamiConfig;
}
