import type { Row } from '../../../src/core/json.js';
import { placeOf } from '../../../src/core/http/patterns.js';
import { idOf } from '../../../src/core/records/shapes.js';
import type { Catalog } from '../catalog.js';
import type { Resource } from '../resource.js';

/** The collections beneath a list's rows, as `/projects/:project/tasks` is beneath each of `/projects`. */
export function nestedUnder(
  catalog: Catalog,
  url: URL,
  rows: Row[],
  isWanted: (nested: Resource) => unknown,
): URL[] {
  const place = catalog.locate(url);
  const above = (place?.resource.ending ? place.items : place?.collection) ?? placeOf(url);
  return catalog.resources.flatMap((nested) => {
    const tail = isWanted(nested) && /\/:\w+(\/[^:]+)$/.exec(nested.url.pathname)?.[1];
    const under = (row: Row) =>
      new URL(
        `${above}/${encodeURIComponent(idOf(row, place?.resource.format.id) ?? '')}${tail as string}`,
      );
    return (tail ? rows : []).map(under).filter((child) => nested.expression.test(placeOf(child)));
  });
}
