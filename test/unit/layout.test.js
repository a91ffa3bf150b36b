import { ESLint } from 'eslint';
import { expect, test } from 'vitest';

const eslint = new ESLint();

test.for([
  [
    'sw/storage/user.ts',
    "export { createSessions } from '../users/sessions/sessions.js';",
    'import-x/no-restricted-paths',
  ],
  [
    'sw/resources/rule.ts',
    "export type { Outbox } from '../outbox/outbox.js';",
    'import-x/no-restricted-paths',
  ],
  [
    'sw/gateway/routes.ts',
    "export { startWorker } from '../start.js';",
    'import-x/no-restricted-paths',
  ],
  [
    'sw/outbox/queue/waits.ts',
    "export { fly } from '../send/flight.js';",
    'import-x/no-restricted-paths',
  ],
  ['sw/start.ts', "export { remote } from './running.js';", 'import-x/no-restricted-paths'],
  ['sw/storage/user.ts', "export { makeKey } from './entries/key.js';", 'larder/no-cycle'],
  ['sw/storage/user.ts', "export type { Key } from './entries/key.js';", 'larder/no-cycle'],
  [
    'src/model/table.ts',
    "export { engine } from '../backends/postgrest/engine.js';",
    'no-restricted-imports',
  ],
  ['sw/shell/html.ts', "void caches.open('pages');", 'no-restricted-globals'],
  ['sw/users/facts.ts', "self.indexedDB.open('other');", 'no-restricted-properties'],
  ['sw/users/facts.ts', "export { openDB } from 'idb';", 'no-restricted-imports'],
  ['sw/storage/user.ts', 'export let count = 0; count++;', 'no-restricted-syntax'],
  ['sw/storage/user.ts', 'export const id = 1 as unknown as string;', 'no-restricted-syntax'],
  ['sw/storage/user.ts', "void fetch('/').catch(() => undefined);", 'no-restricted-syntax'],
])('in %s the linter refuses: %s', async ([filePath, code, rule]) => {
  const [{ messages }] = await eslint.lintText(code, { filePath });
  expect(messages.map(({ ruleId }) => ruleId)).toContain(rule);
});
