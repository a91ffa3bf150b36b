import { test as base } from './fixtures.js';

export { engine, expect, until } from './fixtures.js';

const SVG = '<svg xmlns="http://www.w3.org/2000/svg" width="4" height="4"/>';

/** A server of sites that pages by number, hides deleted rows, and gives changes after a stamp. */
export function serveSites(
  site,
  { count = 60, pageSize = 10, isStrict = true, reportsDeletes = true } = {},
) {
  let clock = 0;
  const stamp = (ticks = 1) => new Date(Date.UTC(2030, 0, 1, 0, 0, (clock += ticks))).toISOString();
  const rowOf = (id) => ({
    id,
    region: id % 2 ? 'north' : 'south',
    name: `Site ${id}`,
    score: id % 7,
    planUrl: `/media/${id % 5}.svg`,
  });
  const rows = Array.from({ length: count }, (_, i) => ({ ...rowOf(i + 1), updatedAt: stamp() }));
  const server = {
    rows,
    bytes: 0,
    /** `ticks: 0` gives it the stamp of the last change. */
    edit: (id, fields, ticks) =>
      Object.assign(
        rows.find((row) => row.id === id),
        fields,
        { updatedAt: stamp(ticks) },
      ),
    add: (fields) => rows.push({ ...rowOf(rows.at(-1).id + 1), ...fields, updatedAt: stamp() }),
    remove: (id) => server.edit(id, { deleted: true }),
    select({ region, score, changed_after: since }) {
      const isChanged = ({ updatedAt }) => (isStrict ? updatedAt > since : updatedAt >= since);
      return rows.filter(
        (row) =>
          (!since || isChanged(row)) &&
          (!row.deleted || (since && reportsDeletes)) &&
          (!region || row.region === region) &&
          (!score || row.score === +score),
      );
    },
  };
  site.handle('GET /api/sites', ({ query }, response) => {
    const [page, size] = [+(query.page ?? 1), +(query.size ?? pageSize)];
    const all = server.select(query);
    const body = JSON.stringify({
      total: all.length,
      items: all.slice((page - 1) * size, page * size),
    });
    server.bytes += body.length;
    server.onPage?.(page, query);
    response.type('json').send(body);
  });
  site.handle('GET /media/*', (_, response) => response.type('svg').send(SVG));
  return server;
}

export const sites = (options, pageSize = 10) => ({
  url: '/api/sites',
  dialect: {
    filters: { region: 'eq', score: 'eq' },
    paging: { page: 'page', size: 'size', defaultSize: pageSize, pastEnd: 'empty' },
    list: { total: '$total', items: '$rows' },
  },
  ...options,
});

export const delta = { param: 'changed_after', field: 'updatedAt', deleted: 'deleted' };

export function pinsIn(tab) {
  const calling =
    (name) =>
    (...args) =>
      tab.evaluate((name, args) => larder.pins[name](...args), name, args);
  return Object.fromEntries(
    ['add', 'refresh', 'list', 'remove'].map((name) => [name, calling(name)]),
  );
}

export const showsImage = (tab, url) =>
  tab.evaluate(
    (url) =>
      Object.assign(new Image(), { src: url })
        .decode()
        .then(
          () => true,
          () => false,
        ),
    url,
  );

export const test = base.extend({
  /** `startSites(resource, serverOptions, config)` */
  startSites: async ({ start }, use) => {
    await use(async (resource, options, config) => {
      const { site, tab } = await start({
        config: { resources: { sites: sites(resource, options?.pageSize) }, ...config },
      });
      const server = serveSites(site, options);
      /** What the app is answered offline for all the rows of a query. */
      async function offline(query) {
        const outage = site.down();
        const { json, error } = await tab.fetch(
          `/api/sites?${new URLSearchParams({ ...query, size: 100_000 })}`,
        );
        outage.release();
        return json?.items ?? error;
      }
      return { site, tab, server, offline, pins: pinsIn(tab) };
    });
  },
});
