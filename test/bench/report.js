// The benchmark's results as Markdown.
import { cpus, totalmem } from 'node:os';
import { otherSizes, sizes } from './sizes.js';

const NAMES = { chromium: 'Chromium', firefox: 'Firefox', webkit: 'WebKit' };

export const isMet = ({ ratio, target }) => Number(ratio.toFixed(2)) <= target;

const amount = (value) =>
  value >= 100 ? Math.round(value).toLocaleString('en') : value.toPrecision(3);

function line(row) {
  const { work, against, target, ratio, low, high, ms, otherMs, unit = 'ms' } = row;
  const spread = low === high ? '' : `${low.toFixed(2)}–${high.toFixed(2)}`;
  const verdict = target ? `${target.toFixed(2)}, ${isMet(row) ? 'met' : '**missed**'}` : '';
  return `| ${work} | ${amount(ms)} ${unit} | ${against}: ${amount(otherMs)} ${unit} | ${ratio.toFixed(2)} | ${spread} | ${verdict} |`;
}

export const table = (rows) =>
  [
    '| Work | Larder | Against | Ratio | Quartiles | Target |',
    '| --- | --- | --- | --- | --- | --- |',
    ...rows.map(line),
  ].join('\n');

const kilobytes = (bytes) => `${(bytes / 1000).toFixed(1)} kB`;

const sizeTable = () =>
  [
    '| Site or file | Gzipped | Target |',
    '| --- | --- | --- |',
    ...sizes().map(
      ({ name, bytes, target }) =>
        `| ${name} | ${kilobytes(bytes)} | ${kilobytes(target)}, ${bytes <= target ? 'met' : '**missed**'} |`,
    ),
    ...otherSizes().map(({ name, bytes }) => `| ${name} | ${kilobytes(bytes)} | |`),
  ].join('\n');

export function report(results, rounds) {
  const machine = `${cpus().length} cores of ${cpus()[0].model.trim()}, ${Math.round(totalmem() / 2 ** 30)} GB, Node.js ${process.versions.node}`;
  const sections = results.map(
    ({ engine, version = '', rows }) => `### ${NAMES[engine]} ${version}\n\n${table(rows)}`,
  );
  return [
    `Measured on ${machine}, with ${rounds} rounds.`,
    ...sections,
    `### Size\n\n${sizeTable()}`,
  ].join('\n\n');
}
