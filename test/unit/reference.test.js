/** The reference has each name that the types have, and no other. */
import { readFileSync } from 'node:fs';
import ts from 'typescript';
import { expect, test } from 'vitest';

const TABLES = [
  ['configuration', ['Top level'], 'sw/gateway/config.ts', 'Config'],
  ['configuration', ['Options of a read'], 'sw/repositories/options.ts', 'StrategyOptions'],
  ['configuration', ['Strategies'], 'src/core/config/read-options.ts', 'StrategyName'],
  [
    'configuration',
    ['Options of a read', 'Options of routes and resources', 'Routes'],
    'sw/resources/options.ts',
    'RouteConfig',
  ],
  [
    'configuration',
    ['Options of a read', 'Options of routes and resources', 'Resources'],
    'sw/resources/options.ts',
    'ResourceConfig',
  ],
  ['configuration', ['user'], 'sw/users/options.ts', 'UserConfig'],
  ['configuration', ['shell'], 'sw/shell/options.ts', 'ShellConfig'],
  ['configuration', ['limits'], 'sw/storage/limits.ts', 'Limits'],
  ['dialects', ['The description'], 'src/backends/dialects/dialect.ts', 'Dialect'],
  ['page-api', ['The tag'], 'src/page/api.ts', 'ConnectOptions'],
  ['page-api', ['Methods'], 'src/page/api.ts', 'Larder'],
  ['page-api', ['Events'], 'src/core/worker-messages.ts', 'Events'],
];

const ANCHORS = [
  ['Hints', '', 'src/core/hints.ts', 'HintCode'],
  ['Errors', '', 'src/core/errors.ts', 'ErrorCode'],
  ['Reasons of a write', 'write-', 'src/core/worker-messages.ts', 'WriteReason'],
  ['Reasons of a pin', 'pin-', 'src/core/worker-messages.ts', 'MissReason'],
];

const program = ts.createProgram(
  [...TABLES, ...ANCHORS].map(([, , file]) => file),
  { module: ts.ModuleKind.NodeNext, lib: ['lib.es2023.d.ts'], types: [] },
);
const checker = program.getTypeChecker();

const isPublic = (member) => !member.getJsDocTags().some(({ name }) => name === 'internal');

/** An interface's members, or a union's strings. */
function namesIn(file, name) {
  const exported = checker.getExportsOfModule(
    checker.getSymbolAtLocation(program.getSourceFile(file)),
  );
  const type = checker.getDeclaredTypeOfSymbol(exported.find((symbol) => symbol.name === name));
  const names = type.isUnion()
    ? type.types.map(({ value }) => value)
    : type
        .getProperties()
        .filter(isPublic)
        .map((member) => member.name);
  return names.sort();
}

const section = (page, heading) =>
  readFileSync(`docs/reference/${page}.md`, 'utf8')
    .split(/^#+ /m)
    .find((text) => text.startsWith(`${heading}\n`));

/** The names in the first column, beneath the table's head. */
const namesUnder = (page, heading) =>
  section(page, heading)
    .match(/^\|[^|]*/gm)
    .slice(2)
    .flatMap((cell) => [...cell.matchAll(/`([\w-]+)[^`]*`/g)].map(([, name]) => name));

test.for(TABLES)('%s.md, under %j, has what %s has in %s', ([page, headings, file, type]) => {
  const listed = headings.flatMap((heading) => namesUnder(page, heading));
  expect(listed.sort()).toEqual(namesIn(file, type));
});

test.for(ANCHORS)('"%s" has an anchor for each code', ([heading, prefix, file, type]) => {
  const anchors = section('messages', heading).match(/(?<=<a id=")[^"]+/g);
  expect(anchors.sort()).toEqual(namesIn(file, type).map((code) => prefix + code));
});
