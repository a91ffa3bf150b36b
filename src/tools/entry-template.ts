import type { FrameworkName } from '../core/config/frameworks.js';
import { NOTES, scriptOf, type Commented } from '../core/learning/source.js';

const EXAMPLES: Commented = {
  [NOTES]: [
    "With no options, the app's files and the JSON that it reads are there offline.",
    "routes: [{ match: '/api/config', strategy: 'cache-first', maxAge: '1h' }],",
    "resources: { todos: { url: '/api/todos', writes: 'queue' } },",
  ],
};

const ON_FRAMEWORK =
  'shell keeps the pages that are reached by a click, for one more request each.';

/** The text of a new larder-sw.js. */
export function entryScript(options = EXAMPLES, framework?: FrameworkName): string {
  const configuration = framework
    ? { shell: { framework }, ...options, [NOTES]: [ON_FRAMEWORK, ...(options[NOTES] ?? [])] }
    : options;
  return `// Larder's configuration. This file is yours: \`larder-sw init\` never changes it.
${scriptOf(configuration)}
`;
}
