/** Playwright's own runner is given the guide's fixture and test, as they are printed, and playwright/. */
import { cpSync, mkdirSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import { onTestFinished } from 'vitest';
import { flags } from '../../support/browser/chromium.js';
import { findChromium } from '../../support/browser/executables.js';
import { expect, test } from '../../support/fixtures.js';
import { checkout, run, writeFiles } from '../../unit/tools/command.js';

const SLOW = 300_000;
const cli = createRequire(import.meta.url).resolve('@playwright/test/cli');

const APP = `
  <form><label>New task <input name="task"></label></form><ul></ul>
  <script type="module">
    const [form, list] = document.querySelectorAll('form, ul');
    const show = ({ title }) => (list.appendChild(document.createElement('li')).textContent = title);
    form.onsubmit = async (event) => {
      event.preventDefault();
      const headers = { 'Content-Type': 'application/json' };
      const body = JSON.stringify({ title: form.task.value });
      show(await (await fetch('/api/todos', { method: 'POST', headers, body })).json());
    };
    (await (await fetch('/api/todos')).json()).forEach(show);
  </script>`;

function filesInGuide() {
  const guide = readFileSync(join(checkout, 'docs/guides/testing.md'), 'utf8');
  const blocks = [...guide.matchAll(/^```js\n\/\/ (\S+)\n([^]*?)^```/gm)];
  return Object.fromEntries(blocks.map(([, name, code]) => [name, code]));
}

test('the guide’s example and the other specs pass', { timeout: SLOW }, async ({ serve }) => {
  const site = await serve({
    config: { resources: { todos: { url: '/api/todos', writes: 'queue' } } },
    page: { body: APP },
  });
  // Within the checkout, the package's own name leads to its build.
  mkdirSync(join(checkout, '.cache'), { recursive: true });
  const folder = mkdtempSync(join(checkout, '.cache/playwright-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  const { executablePath, env } = await findChromium();
  const args = [...flags.filter((flag) => !/proxy/.test(flag)), '--ignore-certificate-errors'];
  const use = { baseURL: site.origin, launchOptions: { executablePath, args } };
  const config = {
    use,
    outputDir: 'results',
    workers: 1,
    timeout: 60_000,
    expect: { timeout: 15_000 },
  };
  cpSync(new URL('playwright', import.meta.url), folder, { recursive: true });
  writeFiles(folder, {
    ...filesInGuide(),
    'playwright.config.js': `export default ${JSON.stringify(config)};`,
  });

  const { stdout, stderr } = await run(process.execPath, [cli, 'test', '--reporter=json'], {
    cwd: folder,
    env: { ...env, LARDER_SUPPORT: new URL('../../support/', import.meta.url).href },
    timeout: SLOW,
  });
  expect(stdout, stderr).toMatch(/^{/);
  const { suites, errors } = JSON.parse(stdout);
  expect(errors).toEqual([]);
  const failures = Object.fromEntries(
    suites
      .flatMap(({ specs }) => specs)
      .map(({ title, tests: [{ results }] }) => [
        title,
        results[0].errors.map(({ message }) => stripVTControlCharacters(message)),
      ]),
  );
  const { 'a refused read fails the test': refused, ...others } = failures;
  expect(Object.entries(others).filter(([, messages]) => messages.length)).toEqual([]);
  expect(refused).toEqual([
    expect.stringMatching(/1 read was refused:\n {2}GET \S+\/api\/config\n {4}Nothing is stored/),
  ]);
  expect(Object.keys(others).length).toBeGreaterThan(5);
  expect(site.data.todos.at(-1).title).toBe('Buy tea');
});
