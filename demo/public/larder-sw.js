importScripts('larder/worker.js');

const offline = {
  dialect: 'json-server',
  prime: true,
  writes: 'queue',
  // json-server ignores idempotency keys, so look for a create whose reply was lost.
  onUnsure: 'look-first',
};

larder.start({
  resources: {
    projects: { ...offline, url: '/api/projects' },
    tasks: {
      ...offline,
      url: '/api/tasks',
      // The waiting edits of one task go as one request.
      fold: true,
      // The default merges without asking. Holding the write lets you see the conflict.
      conflicts: 'hold',
    },
  },
  bypass: ['/demo/*'],
});
