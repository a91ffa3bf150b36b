// Generated reads and writes of a json-server collection whose rows have `fields`.
import fc from 'fast-check';

export const fields = { status: fc.constantFrom('live', 'draft'), views: fc.nat(3) };
const id = fc.integer({ min: 1, max: 7 });
export const query = fc
  .tuple(
    fc.constantFrom('', '', '', 'status=live', 'views_gte=2', 'q=dra'),
    fc.constantFrom('', '', '', '_sort=views', '_sort=id&_order=desc'),
    fc.constantFrom('', '', '_start=1&_end=3', ...[1, 2, 3].map((n) => `_page=${n}&_limit=2`)),
  )
  .map((parts) => parts.filter(Boolean).join('&'))
  .map((search) => search && `?${search}`);

export const step = fc.oneof(
  { weight: 4, arbitrary: fc.record({ list: query }) },
  fc.record({ item: id }),
  fc.record({ method: fc.constant('POST'), body: fc.record(fields) }),
  fc.record({ method: fc.constant('PUT'), id, body: fc.record(fields) }),
  fc.record({ method: fc.constant('PATCH'), id, body: fc.record(fields, { requiredKeys: [] }) }),
  fc.record({ method: fc.constant('DELETE'), id }),
);
