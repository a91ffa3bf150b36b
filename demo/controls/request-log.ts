import { byId } from '../ui/html.js';
import { logRow } from './log-row.js';

const KEPT = 60;

/** Times the app's calls from the outside, and reads `Larder-Source` from each response. */
export function showRequestLog(): void {
  const log = byId('request-log');
  const tally = byId('requests-tally');
  const send = window.fetch;
  let total = 0;
  let byLarder = 0;

  addEventListener('signin', () => {
    log.replaceChildren();
    tally.replaceChildren();
    total = byLarder = 0;
  });

  window.fetch = async (input, init) => {
    if (typeof input !== 'string' || !input.startsWith('/api/')) return send(input, init);

    const row = logRow(init?.method ?? 'GET', input);
    row.show('waiting', '');
    log.prepend(row.node);
    log.children[KEPT]?.remove();

    const started = performance.now();
    const finish = (source: string, status = '') => {
      // It was the last user's, or has left the end of the log.
      if (!row.node.isConnected) return;
      if (source !== 'network' && source !== 'failed') byLarder++;
      row.show(source, status + duration(performance.now() - started));
      tally.textContent = `Larder answered ${byLarder} of ${++total}`;
    };
    try {
      const response = await send(input, init);
      const source = response.headers.get('Larder-Source');
      finish(source ?? 'network', response.ok ? '' : `${response.status} · `);
      return response;
    } catch (error) {
      finish('failed');
      throw error;
    }
  };
}

const duration = (ms: number) =>
  ms < 1000 ? `${Math.round(ms)} ms` : `${(ms / 1000).toFixed(1)} s`;
