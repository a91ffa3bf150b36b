import { compiled } from './compiled.js';
import { fromRows } from '../../../src/backends/rest/from-rows.js';

export const plan = (dialect, query) =>
  compiled(dialect).plan(new URL(query, 'http://localhost/posts'));

function step(name) {
  return (dialect, query, rows, sample) => {
    const planned = plan(dialect, query);
    return planned && fromRows(compiled(dialect), rows)[name](planned, sample);
  };
}

/** What a whole collection gives to a query: its reply, its rows on every page, and those rows unsorted. */
export const [answer, sorted, passing] = ['reply', 'sorted', 'passing'].map(step);
