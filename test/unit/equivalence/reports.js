/** Ties what Larder has told the app, in events and in `outbox.list()`, to the app's writes. */
export function attachReports(journal, events, entries, stored) {
  // A write that is not on disk has been sent, and its idempotency key starts with its id.
  const writeOf = ({ id }) => {
    const record = stored.find((one) => one.id === id);
    if (record) return journal.writes[new Map(record.headers).get('x-write')];
    return journal.exchanges.find(({ key }) => key?.startsWith(`"${id}`)).write;
  };

  for (const { type, detail } of events) {
    if (type === 'conflict') writeOf(detail).conflict = true;
    if (type === 'failed') writeOf(detail).stopped = detail;
  }
  for (const entry of entries)
    writeOf(entry)[entry.state === 'pending' ? 'waiting' : 'stopped'] = entry;
}
