export const MADE_AT = Date.UTC(2031, 0, 1);

/** A PATCH of the app's copy `base`, on a server of which nothing is known. */
export const editOf = (base, sent, more) => ({
  method: 'PATCH',
  base,
  sent,
  madeAt: MADE_AT,
  keyField: 'id',
  drift: {},
  server: {},
  ...more,
});

/** The drift after the server has changed a field across an earlier write of the user's. */
export const stamped = (name, was, now) => ({
  [JSON.stringify([name])]: { was: [was], now, cause: 'stamped', time: MADE_AT + 1 },
});

export const paths = (leaves) => leaves.map(({ path }) => path.join('.'));
