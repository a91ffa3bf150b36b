importScripts('larder/worker.js');

// How the server pages a list. With it, a pinned region answers queries that were never fetched.
const paged = {
  paging: { page: 'page', size: 'size', defaultSize: 8, maxSize: 100, pastEnd: 'empty' },
  list: { total: '$total', items: '$rows' },
};
// A pin's refresh asks only for the rows that have changed, and the deleted ones are among them.
const delta = { param: 'changed_after', field: 'updatedAt', deleted: 'deleted' };
// The server sets this at every write, so a difference in it is no conflict.
const stamps = () => ({ updatedAt: new Date() });

larder.start({
  resources: {
    sites: {
      url: '/api/sites',
      dialect: { ...paged, filters: { region: 'eq', status: 'eq' } },
      order: 'id',
      files: ['planUrl'],
      delta,
      stamps,
      writes: 'queue',
      // The autosaves that wait go as one request.
      fold: true,
      // If a colleague has changed the same field, the indicator asks whose value to keep.
      conflicts: 'hold',
    },
    photos: {
      url: '/api/photos',
      dialect: { ...paged, filters: { region: 'eq', siteId: 'eq' } },
      order: 'oldest-first',
      // A pin loads these, and a photo that waits to be sent shows at a temporary one.
      files: ['url'],
      delta,
      stamps,
      writes: 'queue',
    },
  },
  bypass: ['/demo/*'],
});
