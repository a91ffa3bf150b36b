/** The title of a record that each collection starts with. */
export const TAKEN_TITLE = 'First';

/** A value that no other write gives, spelled as some servers would not leave it. */
export const freshValue = (field, number) =>
  ({
    title: `Task ${number} `,
    note: `Note ${number}`,
    price: `${number}.5`,
    tag: `tag ${number}`,
    secret: `secret ${number}`,
  })[field];

/** What a create sets, and its key where the client chooses that. `list` is a handle. */
export function newRecord(number, resource, list, habits) {
  const fields = ['title', 'note', 'price', ...(habits.writeOnly ? ['secret'] : [])];
  const set = Object.fromEntries(fields.map((field) => [field, freshValue(field, number)]));
  const uuid = `0b9c1f3e-5d2a-4c7b-9e61-a${`${number}`.padStart(11, '0')}`;
  return {
    set: { ...set, done: false, ...(resource === 'items' && { list }) },
    ownKey: habits.keys === 'uuid' ? uuid : undefined,
  };
}

/** The same value as somebody might correct it: in capitals, or with one more zero. */
export function inOtherSpelling(field, value) {
  if (field === 'price') return `${value}0`;
  const isText = field === 'title' || field === 'note';
  return isText && value !== value.toUpperCase() ? value.toUpperCase() : undefined;
}
