import js from '@eslint/js';
import { createTypeScriptImportResolver } from 'eslint-import-resolver-typescript';
import imports from 'eslint-plugin-import-x';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import ts from 'typescript-eslint';
import { noCycle } from './eslint.no-cycle.js';

/** The worker's folders, from the top. Each may import only those after it. */
const LAYERS = [
  'scripts',
  'gateway',
  'sync',
  'outbox',
  'resources',
  'shell',
  'files',
  'repositories',
  'users',
  'storage',
  'platform',
];
const ROOT_FILES = ['drop-in-globals', 'drop-in', 'index', 'slim', 'public', 'running', 'start'];

/** The same within the outbox. Its own root comes before them all. */
const OUTBOX_LAYERS = ['intake', 'send', 'rebase', 'queue'];

const upwardImports = [
  ...OUTBOX_LAYERS.slice(1).map((layer, i) => ({
    target: `sw/outbox/${layer}`,
    from: OUTBOX_LAYERS.slice(0, i + 1).map((above) => `sw/outbox/${above}`),
  })),
  ...LAYERS.map((layer, i) => ({
    target: `sw/${layer}`,
    from: 'sw',
    except: LAYERS.slice(i).map((below) => `./${below}`),
  })),
  ...ROOT_FILES.slice(1).map((file, i) => ({
    target: `sw/${file}.ts`,
    from: ROOT_FILES.slice(0, i + 1).map((above) => `sw/${above}.ts`),
  })),
];

/** The three runtimes share `src/core`, `src/model` and `src/backends`, and nothing else. */
const mayNotImport = (files, ...group) => ({
  files,
  rules: { 'no-restricted-imports': ['error', { patterns: [{ group }] }] },
});

const BEYOND_THE_MODEL =
  '^node:|/(backends|page|tools|sw)/|/core/(?!(json|once|records/shapes)\\.js)';

const STORAGE = ['indexedDB', 'IDBKeyRange', 'caches'];
const BY_THE_PORT = 'Only sw/storage/ touches IndexedDB and Cache Storage. Ask its port.';

const MODULE_STATE = {
  selector: ':matches(Program, ExportNamedDeclaration) > VariableDeclaration[kind!="const"]',
  message: 'Keep state in the closure or class of a part, so that a test can make two.',
};
const BLIND_CAST = {
  selector: 'TSAsExpression > :matches(TSNeverKeyword, TSUnknownKeyword).typeAnnotation',
  message: 'Give the value its type where it is made.',
};
const SILENT_FAILURE = {
  selector:
    'CallExpression[callee.property.name="catch"] > :matches(Identifier[name="nothing"], ArrowFunctionExpression[body.type="Identifier"][body.name="undefined"])',
  message: 'Use platform.tolerate(kind), which states the reason and tells the inspector.',
};
const forbid = (files, ...kinds) => ({
  files,
  rules: { 'no-restricted-syntax': ['error', ...kinds] },
});

export default defineConfig(
  { ignores: ['**/dist', '**/.cache'] },
  js.configs.recommended,
  {
    files: ['**/*.ts'],
    extends: [ts.configs.recommended],
    plugins: { 'import-x': imports, larder: { rules: { 'no-cycle': noCycle } } },
    settings: {
      'import-x/resolver-next': [createTypeScriptImportResolver()],
    },
    rules: {
      '@typescript-eslint/no-unused-vars': ['error', { ignoreRestSiblings: true }],
      'larder/no-cycle': 'error',
      'import-x/no-restricted-paths': ['error', { zones: upwardImports }],
    },
  },
  {
    files: ['**/*.{js,jsx}'],
    languageOptions: {
      parserOptions: { ecmaFeatures: { jsx: true } },
      // Tests hold functions that run in a page or a worker.
      globals: {
        ...globals.node,
        ...globals.browser,
        ...globals.serviceworker,
        larder: 'readonly',
      },
    },
    rules: { 'no-unused-vars': ['error', { ignoreRestSiblings: true }] },
  },
  forbid(['sw/**', 'src/core/**', 'src/model/**', 'src/backends/**'], MODULE_STATE, BLIND_CAST),
  forbid(['sw/**'], MODULE_STATE, BLIND_CAST, SILENT_FAILURE),
  // The one module that holds the running worker.
  forbid(['sw/running.ts'], BLIND_CAST, SILENT_FAILURE),
  mayNotImport(['sw/**'], '**/page/**', '**/tools/*', 'idb', '**/storage/database.js'),
  mayNotImport(['sw/storage/**'], '**/page/**', '**/tools/*'),
  {
    files: ['sw/**'],
    ignores: ['sw/storage/**'],
    rules: {
      'no-restricted-globals': [
        'error',
        ...STORAGE.map((name) => ({ name, message: BY_THE_PORT })),
      ],
      'no-restricted-properties': [
        'error',
        ...STORAGE.map((property) => ({ property, message: BY_THE_PORT })),
      ],
    },
  },
  mayNotImport(['src/page/**'], '**/sw/*', '**/tools/*'),
  mayNotImport(['src/tools/**'], '**/sw/*', '**/page/**'),
  mayNotImport(['src/testing/**'], '**/sw/*', '**/tools/*', '@playwright/*', 'playwright*'),
  mayNotImport(['src/core/**', 'src/backends/**'], '**/sw/*', '**/page/**', '**/tools/*', 'node:*'),
  // The model knows no back end.
  {
    files: ['src/model/**'],
    rules: { 'no-restricted-imports': ['error', { patterns: [{ regex: BEYOND_THE_MODEL }] }] },
  },
  {
    files: ['src/core/**', 'src/model/**', 'src/backends/**'],
    rules: {
      'no-restricted-globals': [
        'error',
        'self',
        'indexedDB',
        'caches',
        'navigator',
        'fetch',
        'location',
      ],
    },
  },
);
