/** How an engine's write is kept among the edits of the outbox and of the cache. */
import type { Edit } from './rest/changes.js';
import type { Statement } from './engine.js';

/** To code that knows only records, it is an edit of one that does not exist. */
export interface StatementEdit extends Edit {
  isStatement: true;
  row: Statement;
  /** The keys of the rows that it makes. */
  creates?: string[];
  /** The one record that it is to, if a replay is to look for conflicts. */
  record?: Pick<Edit, 'id' | 'before'>;
}

export const statementEdit = (row: Statement, creates?: string[]): StatementEdit => ({
  kind: 'patch',
  id: '',
  isStatement: true,
  row,
  creates,
});

export const isStatement = <E extends Edit>(edit: E | undefined): edit is E & StatementEdit =>
  !!edit && 'isStatement' in edit;
