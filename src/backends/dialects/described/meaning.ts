import { giveUp } from '../../../model/doubt.js';
import type { Dialect } from '../dialect.js';

/** The operator and fields that a parameter's name stands for. */
export function meaning({ filters = {} }: Dialect, name: string): string[] {
  for (const [template, rule] of Object.entries(filters)) {
    const [before = '', after] = template.split('*');
    const field = name.slice(before.length, name.length - (after ?? '').length);
    if (template === name || (field && template.replace('*', () => field) === name)) {
      if (typeof rule !== 'string') return rule ?? giveUp();
      return rule === 'search' ? [rule] : [rule, field || name];
    }
  }
  return giveUp();
}
