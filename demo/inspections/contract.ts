/** What the inspections' API sends. */

export const REGIONS = { north: 'North', south: 'South' } as const;
export type Region = keyof typeof REGIONS;

export interface Stamped {
  updatedAt: string;
  /** Only a list of changes has such a row. */
  deleted?: true;
}

export interface Site extends Stamped {
  id: string;
  region: Region;
  name: string;
  status: 'due' | 'done';
  notes: string;
  planUrl: string;
}

export interface Photo extends Stamped {
  id: number;
  region: Region;
  siteId: string;
  url: string;
}

export interface Page<Row> {
  total: number;
  items: Row[];
}

export const PAGE_SIZE = 8;
export const MAX_PAGE_SIZE = 100;
