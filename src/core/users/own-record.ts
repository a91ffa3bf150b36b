/** Finds an app's own "who am I" request, so that a hint can name it. */
import { idOf } from '../records/shapes.js';
import { isRow, type Json } from '../json.js';

export const mayBeWhoami = (path: string): boolean =>
  /[/.](me|who-?am-?i|self|viewer|(get|current)?[-_]?(session|user|profile|account)(-?info)?|current)\/?$/i.test(
    path,
  );

const ID_NAMES = ['id', '_id', 'sub', 'pk', 'username', 'email'];
const MAX_DEPTH = 4;
/** What has an id that is not the user's: it changes at each sign-in or request, or others share it. */
const NOT_A_USER = /session|token|request|meta|error|org|tenant|team|company|workspace|role|plan/i;

/** The dotted path of the user's id in such a reply. Any wrapper will do, if no other has an id. */
export function idFieldIn(body: Json | undefined, depth = 0): string | undefined {
  if (!isRow(body) || depth === MAX_DEPTH) return undefined;
  const within = (name: string) => {
    const inner = idFieldIn(body[name], depth + 1);
    const isOthers = NOT_A_USER.test(name) && !inner?.startsWith('user.');
    return inner && !isOthers ? `${name}.${inner}` : undefined;
  };
  const own = ID_NAMES.find((name) => idOf({ id: body[name] ?? null }));
  // A JSON-RPC reply's own id is that of the request.
  const plain = within('user') ?? within('data') ?? within('result') ?? own;
  if (plain) return plain;
  const [only, rival] = Object.keys(body).flatMap((name) => within(name) ?? []);
  return rival ? undefined : only;
}
