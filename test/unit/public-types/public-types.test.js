import { spawnSync } from 'node:child_process';
import { createRequire } from 'node:module';
import { expect, test } from 'vitest';

const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');
const OPTIONS = '--ignoreConfig --noEmit --strict --noUncheckedIndexedAccess --module nodenext';

test.each([
  ['page', 'dom,dom.iterable', ['--skipLibCheck', 'page.ts']],
  ['worker', 'webworker', ['--skipLibCheck', 'worker.ts']],
  ['testing entry', 'dom,esnext.disposable', ['--skipLibCheck', '--types', 'node', 'testing.ts']],
  ['published worker, checked whole,', 'webworker', ['published.ts']],
])(
  'the types of the %s accept right uses and refuse wrong ones',
  (_, lib, files) => {
    const args = [tsc, ...OPTIONS.split(' '), '--lib', `es2023,${lib}`, ...files];
    const cwd = new URL('.', import.meta.url);
    const { status, stdout } = spawnSync(process.execPath, args, { cwd, encoding: 'utf8' });
    expect({ status, stdout }).toEqual({ status: 0, stdout: '' });
  },
  180_000,
);
