// Mutations with payloads, and declarations that say less than the server does.
import { expect, pinsIn, test } from '../support/pin-fixtures.js';
import { appIn } from '../support/outbox-fixtures.js';

const config = `{ routes: [{ match: '/graphql', writes: 'queue', normalize: true, mutations: {
  edit: ({ projectId, ...input }) => ({ userErrors: [], task: { __typename: 'Task', ...input,
    project: projectId && { __typename: 'Project', id: projectId } } }),
  remove: ({ id }, { deleted }) => (deleted({ __typename: 'Task', id }), true),
  add(_, { newId, enters }) {
    const task = { __typename: 'Task', id: newId(), title: 'New' };
    enters(task, 'tasks');
    return { task };
  },
} }] }`;

const task = { __typename: 'Task', id: 1, title: 'One', done: false };
const project = (id, more) => ({ __typename: 'Project', id, ...more });
const [LISTS, COUNTS, OPEN, ALL] = [
  '{ projects { __typename id tasks { __typename id title done } } }',
  '{ projects { __typename id taskCount } }',
  '{ tasks(done: false) { __typename id done } }',
  '{ tasks { __typename id title } }',
];
const DATA = {
  [LISTS]: { projects: [project(1, { tasks: [task] }), project(2, { tasks: [] })] },
  [COUNTS]: { projects: [project(1, { taskCount: 1 }), project(2, { taskCount: 0 })] },
  [OPEN]: { tasks: [{ ...task, title: undefined }] },
  [ALL]: { tasks: [{ ...task, done: undefined }] },
};
const TICK =
  'mutation { edit(id: 1, done: true) { task { __typename id title done } userErrors { message } } }';

/** Reads everything, and cuts the server off. It then answers each mutation with `result`. */
async function offline(start, result) {
  const answer = ({ logged: { json } }, response) =>
    response.json({ data: DATA[json.query] ?? result });
  const { site, tab } = await start({ config, handlers: { 'POST /graphql': answer } });
  const ask = (query) => tab.fetch('/graphql', { method: 'POST', json: { query } });
  for (const query of Object.keys(DATA)) await ask(query);
  const outage = site.down();
  const app = appIn(tab);
  const sync = () => (outage.release(), app.flush());
  const unapplied = async (query) => (await ask(query)).headers['larder-unapplied'];
  return { site, tab, app, ask, sync, unapplied };
}

test('a queued result has the stored value of a field that its declaration lacks', async ({
  start,
}) => {
  const { ask } = await offline(start);
  await ask('mutation { edit(id: 1, title: "First") { task { id } } }');
  expect((await ask(TICK)).json.data.edit.task).toEqual({ ...task, title: 'First', done: true });
});

test.for([
  { task: null, userErrors: [{ message: 'Too long' }] },
  { success: false },
  { __typename: 'ValidationError' },
])('a write that is answered with the payload %j is kept', async (edit, { start }) => {
  const { app, ask, sync } = await offline(start, { edit });
  await ask(TICK);
  await sync();
  await expect.poll(app.states).toEqual([expect.stringContaining('failed')]);
});

test('a list that a write may have changed says so after the sync too', async ({ start }) => {
  const { site, app, ask, sync, unapplied } = await offline(start, {
    edit: { task: { ...task, done: true }, userErrors: [] },
  });
  await ask(TICK);
  expect([await unapplied(OPEN), await unapplied(LISTS)]).toEqual(['1', undefined]);
  await sync();
  await expect.poll(app.states).toEqual([]);
  site.down();
  expect([await unapplied(OPEN), await unapplied(LISTS)]).toEqual(['1', undefined]);
});

test.for([
  ['mutation { edit(id: 1, projectId: 2) { task { id } } }', ['1', '1']],
  ['mutation { remove(id: 1) }', [undefined, '1']],
])(
  "after %s, the lists and the counts of the task's project are marked %j",
  async ([mutation, marks], { start }) => {
    const { ask, unapplied } = await offline(start);
    await ask(mutation);
    expect([await unapplied(LISTS), await unapplied(COUNTS)]).toEqual(marks);
  },
);

test('a temporary id that its mutation does not select never reaches the server', async ({
  start,
}) => {
  const { site, app, ask, sync } = await offline(start, { add: { task: { title: 'New' } } });
  await ask('mutation { add { task { title } } }');
  const { id } = (await ask(ALL)).json.data.tasks.at(-1);
  await ask(`mutation { edit(id: ${id}, done: true) { task { id } } }`);
  await sync();
  await expect.poll(app.states).toEqual([expect.stringMatching(/failed|held/)]);
  expect(site.requests(({ json, status }) => status && json?.query.includes(id))).toEqual([]);
});

test.for([
  { projects: [{ tasks: { nodes: [task], pageInfo: { hasNextPage: true, endCursor: '1' } } }] },
  { tasks: { nodes: [task], totalCount: 2 } },
  { tasks: { nodes: [task], pageInfo: { endCursor: '1' } } },
])('a pin of %j is not complete', async (data, { start }) => {
  const { tab, sync } = await offline(start, data);
  await sync();
  expect(await pinsIn(tab).add('all', ['/graphql?query={other}'])).toMatchObject({
    missing: [{ reason: 'paging' }],
  });
});
