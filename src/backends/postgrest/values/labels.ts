/** The server refuses a filter by a label that its enum lacks, where a text column would give no rows. */
import { Doubt } from '../../../model/doubt.js';
import type { Filter, Test } from '../../../model/filter.js';
import type { Column } from './column.js';
import { toDeclare } from '../options.js';

const testsIn = (filters: Filter[]): Test[] =>
  filters.flatMap((filter) =>
    'parts' in filter ? testsIn(filter.parts) : 'column' in filter ? filter : [],
  );

/** `accepted` are the filters of the replies that are stored. */
export function doubtOfLabels(
  filters: Filter[],
  accepted: () => Filter[],
  table: string,
  columnOf: (name: string) => Column,
): Doubt | undefined {
  for (const { column, operator, operands } of testsIn(filters)) {
    const labels = /^(n?eq|in)$/.test(operator) && columnOf(column).seenLabels();
    if (!labels) continue;
    const wasAccepted = (label: string) =>
      testsIn(accepted()).some((test) => test.column === column && test.operands.includes(label));
    if (operands.some((label) => !labels.has(label) && !wasAccepted(label)))
      return toDeclare(
        `No stored row has that value of ${table}.${column}, which may be an enum.`,
        `types: { '${table}.${column}': [its labels, in order] } (or 'text')`,
      );
  }
  return undefined;
}
