import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';

const manual = readdirSync('docs', { recursive: true })
  .filter((name) => name.endsWith('.md'))
  .map((name) => join('docs', name));

const proseOf = (page) => readFileSync(page, 'utf8').replace(/^ *```[^]*?```/gm, '');

const anchorsIn = (page) =>
  proseOf(page)
    .match(/(?<=^#+ ).*|(?<=<a id=")[^"]+/gm)
    .map((heading) =>
      heading
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    );

const linksIn = (page) =>
  [...proseOf(page).matchAll(/\]\((?!https?:)([^)#]*)#?([^)]*)\)/g)].map(([, path, anchor]) => ({
    target: path ? join(dirname(page), path) : page,
    anchor,
  }));

test.for(['README.md', ...manual])('the links and pictures of %s are in the package', (page) => {
  const isPacked = ({ target }) => /^(README|LICENSE|docs)/.test(target) && existsSync(target);
  const broken = linksIn(page).filter(
    (link) => !isPacked(link) || (link.anchor && !anchorsIn(link.target).includes(link.anchor)),
  );
  expect(broken).toEqual([]);
});

test('the README leads to every page', () => {
  const linked = linksIn('README.md').map(({ target }) => target);
  expect(manual.filter((page) => !linked.includes(page))).toEqual([]);
});

test.for(manual.filter((page) => /back-ends.(?!README)/.test(page)))(
  '%s has the headings of every back end',
  (page) =>
    expect(proseOf(page).match(/(?<=^## ).*/gm)).toEqual([
      'Set up',
      'What works offline',
      'Limits',
      'How it is tested',
    ]),
);

test('the pages that the source names exist', () => {
  const named = ['src', 'sw'].flatMap((folder) =>
    readdirSync(folder, { recursive: true })
      .filter((name) => name.endsWith('.ts'))
      .flatMap(
        (name) => readFileSync(join(folder, name), 'utf8').match(/docs\/[\w/-]+\.md/g) ?? [],
      ),
  );
  expect(named).toContain('docs/reference/messages.md');
  expect(named.filter((page) => !existsSync(page))).toEqual([]);
});
