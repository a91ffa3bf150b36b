import type { LoggedRequest, Why } from '../../core/worker-messages.js';

export function size(bytes: number): string {
  if (bytes < 1000) return `${bytes} B`;
  return bytes < 999_950 ? `${(bytes / 1e3).toFixed(1)} kB` : `${(bytes / 1e6).toFixed(1)} MB`;
}

const UNITS = [
  ['d', 86_400],
  ['h', 3600],
  ['min', 60],
] as const;

export function age(time: number): string {
  const seconds = Math.max(0, Date.now() - time) / 1000;
  const [unit, length] = UNITS.find(([, length]) => seconds >= length) ?? ['s', 1];
  return `${Math.floor(seconds / length)} ${unit} ago`;
}

/** The store answered, though a reply from the server may have been stored afterwards. */
const ANSWERED_FIRST: Why[] = ['revalidating', 'raced', 'timeout'];

/** The server's own reply is marked `cache` too, once waiting writes are applied to it. */
const isHit = ({ source, why }: LoggedRequest) =>
  (source === 'cache' || source === 'derived') &&
  (!why.includes('stored') || why.some((code) => ANSWERED_FIRST.includes(code)));

/** A POST is a read if the store had a part in it. */
const isRead = (request: LoggedRequest) =>
  request.method === 'GET'
    ? request.source !== undefined
    : isHit(request) || request.why.includes('stored') || request.why.includes('miss');

/** The share of reads that the store answered. */
export function hitRate(requests: LoggedRequest[]): string {
  const reads = requests.filter(isRead);
  if (reads.length === 0) return '–';
  return `${Math.round((100 * reads.filter(isHit).length) / reads.length)}%`;
}
