/** Keeps the outbox small in memory. */
import type { Write } from '../../storage/formats/stored-write.js';

const USUALLY_EQUAL = [
  'user',
  'method',
  'url',
  'needs',
  'credentials',
  'keyHeader',
  'resource',
  'mentions',
  'lookAlikes',
  'state',
  'tries',
  'rebase',
] as const;

const shared = <T>(own: T, other: T): T =>
  JSON.stringify(own) === JSON.stringify(other) ? other : own;

function shareField<Name extends keyof Write>(write: Write, before: Write, name: Name): void {
  if (name in write) write[name] = shared(write[name], before[name]);
}

/** Most of a write repeats the one before it, so the two hold one copy, which neither may change. */
export function createCompactor(): (write: Write) => void {
  let last: Write | undefined;
  return (write) => {
    const before = last ?? write;
    for (const name of USUALLY_EQUAL) shareField(write, before, name);
    write.headers = write.headers.map((header, i) => shared(header, before.headers[i]!));
    last = write;
  };
}
