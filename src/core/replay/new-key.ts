/** The key of a record that is being created. */
import { field, parseJson, type Json } from '../json.js';
import { parentOf, placeOf } from '../http/patterns.js';
import { findRecord, idFieldOf, type Envelope } from '../records/shapes.js';

/** What apps send for "no id yet". */
export const isPlaceholder = (id: string): boolean => /^(|[0-]+|-\d+)$/.test(id);

function keyInLocation(
  location: string | null,
  collection: URL,
  isNumber: boolean,
): Json | undefined {
  try {
    const place = placeOf(new URL(location ?? '', collection));
    // A proxy may have changed the origin, or the start of the path.
    if (parentOf(place).split('/').at(-1) !== placeOf(collection).split('/').at(-1))
      return undefined;
    const key = decodeURIComponent(place.slice(place.lastIndexOf('/') + 1));
    return isNumber && /^[1-9]\d*$/.test(key) ? parseJson(key) : key;
  } catch {
    // It is no URL.
    return undefined;
  }
}

/** The key that a successful reply to a create gives, in its body or its `Location`. */
export function keyGiven(
  { headers, body }: { headers: Headers; body: Json | undefined },
  collection: URL,
  { id, envelope, isNumber }: { id?: string; envelope?: Envelope; isNumber: boolean },
): Json | undefined {
  const row = findRecord(body, id, envelope?.item)?.row;
  // The body of a 202 may describe a job, so the header comes first.
  return (
    keyInLocation(headers.get('location'), collection, isNumber) ?? field(row, idFieldOf(row, id))
  );
}
