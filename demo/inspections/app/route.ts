import { REGIONS, type Region } from '../contract.js';

/** What the app shows. It is kept in the URL's fragment, so a reload keeps it. */
export interface Route {
  region: Region;
  status: 'all' | 'due' | 'done';
  page: number;
  /** The site that is open, if any. */
  site: string;
}

export function currentRoute(): Route {
  const {
    region = '',
    status,
    page,
    site = '',
  } = Object.fromEntries(new URLSearchParams(location.hash.slice(1)));
  return {
    region: Object.hasOwn(REGIONS, region) ? (region as Region) : 'north',
    status: status === 'due' || status === 'done' ? status : 'all',
    page: Math.max(1, Math.floor(Number(page)) || 1),
    site,
  };
}

export function hrefWith(changes: Partial<Route>): string {
  const { page, ...rest } = { ...currentRoute(), ...changes };
  return `#${new URLSearchParams({ ...rest, page: `${page}` })}`;
}

export function go(changes: Partial<Route>): void {
  location.hash = hrefWith(changes);
}
