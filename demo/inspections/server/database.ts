import type { Photo, Region, Site, Stamped } from '../contract.js';
import { drawPhoto, drawPlan } from './drawings.js';

const PLACES: Record<Region, string[]> = {
  north: ['Quarry Lane', 'High Moor', 'Beacon Hill', 'Mill Race', 'Pine Ridge', 'Old Viaduct'],
  south: ['Harbour Road', 'Salt Marsh', 'Chalk Down', 'Ferry Point', 'Orchard Way', 'Long Pier'],
};
const KINDS = ['pump house', 'substation', 'depot', 'water tower'];

export interface Database {
  sites: Site[];
  photos: Photo[];
  /** By path. */
  files: Map<string, { type: string; body: string | Uint8Array }>;
  /** The time, and later than every stamp before it, so that `changed_after` misses nothing. */
  stamp(): string;
}

/** Deleting is a change too: the row stays, for those who ask what has changed. */
export function change<Row extends Stamped>(
  database: Database,
  row: Row,
  fields: Partial<Row>,
): Row {
  return Object.assign(row, fields, { updatedAt: database.stamp() });
}

export function seeded(): Database {
  let last = 0;
  const stamp = () => new Date((last = Math.max(last + 1, Date.now()))).toISOString();
  const { sites, photos, files }: Database = { sites: [], photos: [], files: new Map(), stamp };

  function drawing(path: string, body: string): string {
    files.set(path, { type: 'image/svg+xml', body });
    return path;
  }

  for (const region of Object.keys(PLACES) as Region[]) {
    const names = KINDS.flatMap((kind) => PLACES[region].map((place) => `${place} ${kind}`));
    for (const [index, name] of names.entries()) {
      const id = `${region[0]}${101 + index}`.toUpperCase();
      const seed = sites.length + 1;
      const planUrl = drawing(`/media/plans/${id}.svg`, drawPlan(seed, id));
      const url = drawing(`/media/photos/${seed}.svg`, drawPhoto(seed));
      const isDone = index % 5 === 2;
      const [status, notes] = isDone
        ? (['done', 'Nothing to report.'] as const)
        : (['due', ''] as const);
      sites.push({ id, region, name, status, notes, planUrl, updatedAt: stamp() });
      photos.push({ id: seed, region, siteId: id, url, updatedAt: stamp() });
    }
  }
  return { sites, photos, files, stamp };
}
