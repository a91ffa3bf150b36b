import type { Say } from '../widgets/write-words.js';
import type { KnownPin } from './known-pins.js';
import type { Word } from './words.js';

export interface IndicatorInput {
  online: boolean;
  waiting: number;
  /** Writes that need the user to retry or discard them. */
  failed: number;
  /** Writes whose author is not the one who is signed in. */
  others?: number;
  /** Good news, which is shown for a moment. */
  news?: 'synced' | 'online';
  pins?: Pick<KnownPin, 'state'>[];
}

export type State =
  | 'failed'
  | 'offline'
  | 'waiting'
  | 'downloading'
  | 'synced'
  | 'online'
  | 'incomplete'
  | 'pinned'
  | 'idle';

/** The most pressing state, and a line that covers everything. */
export function summarise(
  { online, waiting, failed, others = 0, news, pins = [] }: IndicatorInput,
  say: Say<Word>,
) {
  const isDownloading = pins.some(({ state }) => state === 'downloading');
  const incomplete = pins.filter(({ state }) => state === 'incomplete').length;
  const parts = [
    !online && say('offline'),
    failed > 0 && say('failed', { n: failed }),
    waiting > 0 && say('waiting', { n: waiting }),
    others > 0 && say('others', { n: others }),
    isDownloading && say('downloading'),
    incomplete > 0 && say('incomplete', { n: incomplete }),
  ];
  const text = parts.filter(Boolean).join(' · ');
  const as = (state: State, line = text) => ({ state, text: line });

  if (failed > 0) return as('failed');
  if (!online) return as('offline');
  if (waiting + others > 0) return as('waiting');
  if (isDownloading) return as('downloading');
  if (news) return as(news, say(news));
  if (incomplete > 0) return as('incomplete');
  return pins.length ? as('pinned', say('pinned', { n: pins.length })) : as('idle');
}
