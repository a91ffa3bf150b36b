import type { OutboxEntry } from '../../src/core/worker-messages.js';
import type { Larder } from '../../src/page/api.js';
import { byId, counted } from '../ui/html.js';
import { logRow } from './log-row.js';

/** A write is sent in milliseconds. Its line stays long enough to be seen going. */
const SENT_STAYS = 3000;

export function showOutbox(larder: Larder, changed: () => void): void {
  const log = byId('outbox-log');
  const tally = byId('outbox-tally');
  const rows = new Map<string, ReturnType<typeof logRow>>();
  const sent = new Set<string>();
  let draws = 0;

  function draw(write: OutboxEntry, word: string) {
    const row = rows.get(write.id) ?? logRow(write.method, write.url);
    if (!rows.has(write.id)) log.append(row.node);
    rows.set(write.id, row);
    row.show(word, (word !== 'sent' && write.reason) || summary(write));
  }

  function drop(id: string) {
    rows.get(id)?.node.remove();
    rows.delete(id);
  }

  async function refresh() {
    const turn = ++draws;
    const found = await Promise.all([larder.outbox.list(), larder.status()]).catch(() => null);
    if (!found || turn !== draws) return;
    const [writes, { others }] = found;

    for (const write of writes) {
      if (!sent.has(write.id)) draw(write, write.state === 'pending' ? 'queued' : write.state);
    }
    for (const id of rows.keys()) {
      if (sent.has(id) || writes.some((write) => write.id === id)) continue;
      drop(id);
      changed();
    }
    tally.textContent = [
      writes.length > 0 ? counted(writes.length, 'write') : 'Empty',
      writes.some(({ state }) => state !== 'pending') && 'press the indicator to decide',
      others > 0 && `${others} kept for the other user`,
    ]
      .filter(Boolean)
      .join(' · ');
  }

  larder.on('synced', (write) => {
    sent.add(write.id);
    draw(write, 'sent');
    setTimeout(drop, SENT_STAYS, write.id);
  });
  addEventListener('signin', () => {
    draws++;
    for (const id of rows.keys()) drop(id);
  });
  for (const type of ['status', 'queued', 'synced', 'failed', 'conflict'] as const) {
    larder.on(type, refresh);
  }
  for (const type of ['synced', 'failed'] as const) larder.on(type, changed);
  void larder.ready.then(refresh);
}

function summary({ name = '', body }: OutboxEntry): string {
  const { title, done } = (body ?? {}) as { title?: string; done?: boolean };
  return title ?? (done === undefined ? name : `${done ? 'Done' : 'Not done'}: ${name}`);
}
