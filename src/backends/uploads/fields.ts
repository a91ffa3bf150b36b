/** Which field of a record will hold the URL of each uploaded file. */
import type { Row } from '../../core/json.js';
import { withValueAt } from '../../core/records/shapes.js';

/** `photo[]` and `site[photo]` are both `photo`. */
const plainName = (name: string) => name.replace(/\[\d*\]$/, '').replace(/^.*\[(\w+)\]$/, '$1');

/** For each of a form's files, by its name there: `photo` goes with `photo`, `photoUrl` or `photo.url`. */
export function pathsFor(names: string[], paths: readonly string[]): (string | undefined)[] {
  return names.map(plainName).map((name) => {
    const namesake =
      paths.find((path) => path === name) ??
      paths.find((path) => name && path.toLowerCase().startsWith(name.toLowerCase()));
    return namesake ?? (names.length === 1 ? paths[0] : undefined);
  });
}

/** Whether a form sends a list of files under this name, be it a list of one. */
export const isListName = (name: string, path: string): boolean =>
  name.endsWith(']') ? /\[\d*\]$/.test(name) : name.endsWith('s') && path.split('.')[0] === name;

/** The record with these URLs at `path`. A list is at the path's first step. */
export function withUrls(row: Row, path: string, urls: string[], isList: boolean): Row {
  if (!isList) return withValueAt(row, path, urls[0]!) as Row;
  const [name, ...rest] = path.split('.') as [string, ...string[]];
  return { ...row, [name]: urls.map((url) => withValueAt(null, rest.join('.'), url)) };
}
