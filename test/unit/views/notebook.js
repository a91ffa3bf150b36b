import { itemCopy, listCopy, planFor } from '../../../src/backends/rest/copies.js';
import { recordState } from '../../../src/backends/rest/item-view.js';
import { listView } from '../../../src/backends/rest/list-view.js';
import { knowledgeFrom } from '../../../src/backends/rest/collection-state.js';
import { isDoubt } from '../../../src/model/doubt.js';
import { makeKey } from '../../../sw/storage/entries/key.js';
import { makeUser } from '../../../sw/storage/user.js';
import { compiled } from '../dialects/compiled.js';

const byTime = (copies) => [...copies.values()].sort((a, b) => a.time - b.time);

/** One collection's replies and confirmed changes, each later than the last, and their views. */
export function notebook({
  dialect,
  id,
  order,
  base = 'http://localhost/posts',
  itemFields = [],
} = {}) {
  const format = { id, order, envelope: {}, dialect: dialect && compiled(dialect) };
  const [lists, items, confirmed] = [new Map(), new Map(), []];
  let clock = 0;
  const keyOf = (suffix) => makeKey(makeUser('cookie', 'one'), new URL(base + suffix));
  const snapshot = (suffix, body, { headers = {}, time = ++clock, stale } = {}) => ({
    key: keyOf(suffix),
    url: base + suffix,
    time,
    stale,
    headers: Object.entries(headers),
    body: new TextEncoder().encode(JSON.stringify(body)).buffer,
  });

  const knowledge = () =>
    knowledgeFrom({
      format,
      lists: byTime(lists),
      items: byTime(items),
      confirmed: [...confirmed],
      itemFields,
      isThin: (list) => itemFields.some((name) => !list.fields().has(name)),
    });

  return {
    tick: () => ++clock,
    knowledge,
    storeList: (query, body, options) =>
      lists.set(keyOf(query).text, listCopy(snapshot(query, body, options), format)),
    storeItem: (key, body, options) =>
      items.set(`${key}`, itemCopy(snapshot(`/${key}`, body, options), format)),
    confirm: (change) =>
      confirmed.push({ ...change, state: 'confirmed', id: `${change.id}`, time: ++clock }),
    /** `undefined` for a miss. */
    list(query = '', pending = []) {
      const view = listView(
        planFor(keyOf(query), base + query, format, byTime(lists)),
        lists.get(keyOf(query).text),
        pending,
        knowledge(),
      );
      return isDoubt(view) ? undefined : view;
    },
    item: (key, pending = [], thin = false) =>
      recordState(`${key}`, items.get(`${key}`), pending, knowledge(), thin),
  };
}
