/** A worker whose configuration is broken says so, and keeps what lets a user see and leave it. */
import type { Handlers } from './calls/messages.js';
import { consoleLine } from '../../src/core/hints.js';

/** The usual handlers, most of which now refuse. `greet` is what is left of a page's `hello`. */
export function brokenHandlers(
  usual: Handlers,
  error: string,
  { setUser, greet }: Pick<Handlers, 'setUser'> & { greet(): unknown },
): Handlers {
  const refuse = () => Promise.reject(Object.assign(new Error(error), { code: 'no-worker' }));
  const { status, list, discard, uninstall } = usual;
  return {
    ...usual,
    ...Object.fromEntries(Object.keys(usual).map((name) => [name, refuse])),
    status,
    list,
    export: usual.export,
    discard,
    uninstall,
    // It must be heard, but nothing may be sent by rules that are not in force.
    setUser,
    async hello() {
      await greet();
      return { error };
    },
  };
}

export function messageFor(thrown: unknown): string {
  const message = thrown instanceof Error ? thrown.message : String(thrown);
  return message.startsWith('[larder]')
    ? message
    : consoleLine('bad-config', `A function in the configuration threw: ${message}`);
}
