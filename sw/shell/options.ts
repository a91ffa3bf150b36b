import type { FrameworkName } from '../../src/core/config/frameworks.js';

export interface ShellConfig {
  /** URLs to store at install. */
  precache?: string[];
  /** The page for deep links when offline. Default: the page that the server gives for any path. */
  fallback?: string;
  /** Its server renders the pages. Those that are reached by a click are kept too, for their own user. */
  framework?: FrameworkName;
}
