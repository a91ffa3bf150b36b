/** A slug can pass from one record to another. These guesses at what cannot are only ever a reason to hold a write. */

import { sameJson, type Row } from '../json.js';
import { isScalar } from '../records/spelling.js';

const isPermanent = (name: string): boolean => /^(_?id|pk|uuid|created(_?(at|on))?)$/i.test(name);

const permanentFields = (one: Row, other: Row, keyField: string): string[] =>
  Object.keys(one).filter(
    (name) =>
      name !== keyField && isPermanent(name) && isScalar(one[name]) && isScalar(other[name]),
  );

export const isAnotherRecord = (one: Row, other: Row, keyField: string): boolean =>
  permanentFields(one, other, keyField).some((name) => !sameJson(one[name], other[name]));

export const isSameRecord = (one: Row, other: Row, keyField: string): boolean =>
  permanentFields(one, other, keyField).length > 0 && !isAnotherRecord(one, other, keyField);

/** A UUID, a ULID or the like, which nobody else would choose. A slug or an address is none, however long. */
export const isRandomKey = (key: string): boolean =>
  /^[\da-f-]{16,}$|[\da-f]{8}(-[\da-f]{4}){3}/i.test(key) ||
  /^(?=.*\d)[a-z\d]{20,}$/i.test(key) ||
  /^(?=(.*[a-z][A-Z]){2})[\w-]{20,}$/.test(key);

/** Whether the key may be a name that an edit can change, as a slug is. */
export const mayBeRenamed = (keyField: string, key: string): boolean =>
  !isPermanent(keyField) &&
  !/(_id|Id|ID)$/.test(keyField) &&
  !/^\d+$/.test(key) &&
  !isRandomKey(key);
