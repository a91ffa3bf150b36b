import { readdirSync, readFileSync, realpathSync, statSync } from 'node:fs';
import { join } from 'node:path';

export interface SiteFile {
  /** From the site's root, with forward slashes. */
  path: string;
  size: number;
  /** Absent for what is not a file: a broken link, a pipe, a folder that was not entered. */
  read?: () => string | Uint8Array;
}

export const isPrivate = (name: string): boolean =>
  (name.startsWith('.') && name !== '..') || name === 'node_modules';

function find(path: string) {
  try {
    return statSync(path);
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    if (code === 'ENOENT' || code === 'ELOOP') return undefined;
    throw error;
  }
}

/** Follows links, as servers do, except those that lead back to a folder above them. */
export function filesIn(folder: string, prefix = '', above: string[] = []): SiteFile[] {
  const trail = [...above, realpathSync(folder)];
  return readdirSync(folder).flatMap((name) => {
    const place = join(folder, name);
    const path = prefix + name;
    const found = find(place);
    if (found?.isFile()) return { path, size: found.size, read: () => readFileSync(place) };
    if (!found?.isDirectory()) return { path, size: 0 };
    if (isPrivate(name) || trail.includes(realpathSync(place)))
      return { path: `${path}/`, size: 0 };
    return filesIn(place, `${path}/`, trail);
  });
}

/** Files that are not on disk yet. */
export function filesOf(contents: Iterable<[string, string | Uint8Array]>): SiteFile[] {
  return [...contents].map(([path, content]) => ({
    path,
    size: Buffer.byteLength(content),
    read: () => content,
  }));
}
