// Refuses an import that leads back to its own file. import-x/no-cycle passes over imports of types.
import { existsSync, readFileSync, statSync } from 'node:fs';
import { relative, resolve } from 'node:path';
import ts from 'typescript';

/** The project's own modules that this text imports or exports from, and where it names each. */
const importsIn = (text, file) =>
  ts
    .preProcessFile(text)
    .importedFiles.filter(({ fileName }) => fileName.startsWith('.'))
    .map(({ fileName, pos }) => ({
      pos,
      target: resolve(file, '..', fileName.replace(/js$/, 'ts')),
    }))
    .filter(({ target }) => existsSync(target));

/** By file. An editor keeps the linter running, so each entry has its file's time. */
const known = new Map();

function targetsOf(file) {
  const { mtimeMs } = statSync(file);
  if (known.get(file)?.mtimeMs !== mtimeMs) {
    const targets = importsIn(readFileSync(file, 'utf8'), file).map(({ target }) => target);
    known.set(file, { mtimeMs, targets });
  }
  return known.get(file).targets;
}

/** The files on a way from `file` to `goal`, if there is one. */
function wayTo(goal, file, visited) {
  if (file === goal) return [file];
  if (visited.has(file)) return undefined;
  visited.add(file);
  for (const next of targetsOf(file)) {
    const way = wayTo(goal, next, visited);
    if (way) return [file, ...way];
  }
  return undefined;
}

export const noCycle = {
  meta: { type: 'problem', messages: { cycle: 'This import leads back here: {{way}}.' } },
  create: ({ filename, sourceCode, cwd, report }) => ({
    Program() {
      const visited = new Set();
      for (const { pos, target } of importsIn(sourceCode.text, filename)) {
        const way = wayTo(filename, target, visited)?.map((file) => relative(cwd, file));
        if (way)
          report({
            loc: sourceCode.getLocFromIndex(pos),
            messageId: 'cycle',
            data: { way: way.join(' > ') },
          });
      }
    },
  }),
};
