// Puts the same queries to a server and to the views that the worker answers from.
import { isDeepStrictEqual } from 'node:util';
import { request as httpRequest } from 'node:http';
import { notebook } from '../../unit/views/notebook.js';

export async function ask(url, method = 'GET', json) {
  const headers = { 'content-type': 'application/json' };
  const response = await fetch(url, { method, headers, body: json && JSON.stringify(json) });
  const text = await response.text();
  return { status: response.status, body: /^[[{]/.test(text) ? JSON.parse(text) : undefined };
}

const totalIn = (body) => body?.count ?? body?.total;

export const rowsIn = (body) => body?.results ?? body?.data ?? body;

/** Passes a site's requests on to a server, under the site's own host name. */
export const forwardTo = (origin) => (request, response) => {
  const { method, headers } = request;
  const forwarded = httpRequest(origin + request.url, { method, headers }, (reply) =>
    reply.pipe(response.writeHead(reply.statusCode, reply.headers)),
  );
  request.pipe(forwarded.on('error', () => response.destroy()));
};

/** Three creates, three edits and a delete, made on the server and given back as changes. */
export async function someWrites(base, newRow, { pick }, ids) {
  const itemUrl = (id) => (base.endsWith('/') ? `${base}${id}/` : `${base}/${id}`);
  const changes = [];
  for (let i = 0; i < 3; i++) {
    const { body: made } = await ask(base, 'POST', newRow());
    const { body: before } = await ask(itemUrl(pick(ids)));
    const { body: edited } = await ask(itemUrl(before.id), 'PATCH', newRow());
    changes.push(
      { kind: 'create', id: `${made.id}`, row: made },
      { kind: 'patch', id: `${edited.id}`, row: edited, before },
    );
  }
  const id = pick(ids);
  await ask(itemUrl(id), 'DELETE');
  ids.splice(ids.indexOf(id), 1);
  return [...changes, { kind: 'delete', id: `${id}` }];
}

const brief = (body) =>
  JSON.stringify(body, (key, value) =>
    key && value?.id && Object.keys(value).length > 5 ? value.id : value,
  );

/** One tally for each of `dialects`, over one collection. */
export function comparison(base, dialects) {
  const books = Object.entries(dialects).map(([name, dialect]) => [
    name,
    notebook({ dialect, base }),
  ]);
  const tallies = Object.fromEntries(
    books.map(([name]) => [name, { asked: 0, defined: 0, answered: 0, wrong: [], refused: [] }]),
  );
  let pending = [];

  return {
    tallies,
    async store(query) {
      const { body } = await ask(base + query);
      for (const [, book] of books) book.storeList(query, body);
      return body;
    },
    /** The first half count as taken by the server, and the rest as waiting in the outbox. */
    wrote(changes) {
      for (const [, book] of books) changes.slice(0, 4).forEach(book.confirm);
      pending = changes.slice(4).map((change) => ({ ...change, state: 'pending' }));
    },
    /** `tieBreaks` are the query with its ties broken each way. Where they differ, no answer is defined. */
    async check(query, tieBreaks = []) {
      const { status, body } = await ask(base + query);
      const views = books.map(([name, book]) => [tallies[name], book.list(query, pending)]);
      const broken = views[0][1]
        ? []
        : await Promise.all(tieBreaks.map((other) => ask(base + other)));
      const [one, other] = broken.map((reply) => rowsIn(reply.body));
      const isDefined = status === 200 && isDeepStrictEqual(one, other);
      for (const [tally, view] of views) {
        tally.asked++;
        tally.defined += isDefined;
        if (!view) isDefined && tally.refused.push(query);
        else if (status === 200 && isDeepStrictEqual(view.body, body)) tally.answered += isDefined;
        else
          tally.wrong.push(
            `${base}${query} gave ${status} ${brief(body)}, not ${brief(view.body)}`,
          );
      }
      return body;
    },
  };
}

/**
 * Stores each query's reply with nothing beside it, makes a write, and asks again. A page may end early,
 * since the rows that would fill it are not stored. Every other answer must be the server's.
 */
export async function storedAlone(base, dialects, queries, write) {
  const tallies = Object.fromEntries(
    Object.keys(dialects).map((name) => [name, { asked: 0, answered: 0, wrong: [] }]),
  );
  for (const [turn, query] of queries.entries()) {
    const { status, body: stored } = await ask(base + query);
    if (status !== 200) continue;
    const change = await write(rowsIn(stored));
    const { body } = await ask(base + query);
    for (const [name, dialect] of Object.entries(dialects)) {
      const [book, tally] = [notebook({ dialect, base }), tallies[name]];
      book.storeList(query, stored);
      if (turn % 2) book.confirm(change);
      const view = book.list(query, turn % 2 ? [] : [{ ...change, state: 'pending' }]);
      tally.asked++;
      // A page that is gone has no rows to compare.
      if (!view || !Array.isArray(rowsIn(body))) continue;
      const rows = rowsIn(view.body);
      const mayEndEarly = (stored.skip ?? 0) + rowsIn(stored).length < totalIn(stored);
      const expected = rowsIn(body).slice(
        0,
        mayEndEarly ? Math.max(rows.length, rowsIn(stored).length - 1) : undefined,
      );
      if (isDeepStrictEqual([rows, totalIn(view.body)], [expected, totalIn(body)]))
        tally.answered++;
      else
        tally.wrong.push(
          `${query} after ${JSON.stringify(change)} gave ${brief(body)}, not ${brief(view.body)}`,
        );
    }
  }
  return tallies;
}

/** Makes a create, an edit of one field or a delete, most often of a row that is `listed`. */
export async function oneWrite(base, newRow, { pick, chance }, listed) {
  const kind = pick(['create', 'patch', 'patch', 'patch', 'delete']);
  if (kind === 'create') {
    const { body: row } = await ask(base, 'POST', newRow());
    return { kind, id: `${row.id}`, row };
  }
  const before = pick(listed.length && chance(0.7) ? listed : rowsIn((await ask(base)).body));
  const url = base.endsWith('/') ? `${base}${before.id}/` : `${base}/${before.id}`;
  if (kind === 'delete')
    return ask(url, 'DELETE').then(() => ({ kind, id: `${before.id}`, before }));
  const { body: row } = await ask(
    url,
    'PATCH',
    Object.fromEntries([pick(Object.entries(newRow()))]),
  );
  return { kind, id: `${before.id}`, row, before };
}

export function summed(tallies) {
  const sum = (name) => tallies.reduce((total, tally) => total + tally[name], 0);
  const all = (name) => tallies.flatMap((tally) => tally[name]);
  const [asked, defined, answered] = ['asked', 'defined', 'answered'].map(sum);
  return {
    asked,
    defined,
    answered,
    share: answered / defined,
    wrong: all('wrong'),
    refused: all('refused'),
  };
}

export const SEED = Number(process.env.LARDER_SEED ?? 1);

/** Stores the pages of one filtered list and nothing else, and then asks queries that have its filter too. */
export async function narrowed(base, dialect, { pages, queries, write }) {
  const { store, check, wrote, tallies } = comparison(base, { dialect });
  for (const query of pages) await store(query);
  for (const [query, tieBreaks] of queries()) await check(query, tieBreaks);
  wrote(await write());
  for (const [query, tieBreaks] of queries()) await check(query, tieBreaks);
  return summed([tallies.dialect]);
}
