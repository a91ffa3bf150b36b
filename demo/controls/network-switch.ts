import { type Condition, SLOW_DELAY } from '../../src/testing/conditions.js';
import { byId } from '../ui/html.js';
import { segments } from '../ui/segments.js';
import { askServer } from './demo-server.js';

const RECONNECT_AFTER = 2000;
const LABELS = { online: 'Online', slow: 'Slow', flaky: 'Flaky', down: 'Down' };
const NOTES: Record<Condition | 'stopped', string> = {
  online: 'Every request reaches the server.',
  slow: `The server takes ${SLOW_DELAY / 1000} seconds over each request.`,
  flaky: '3 requests in 7 are cut, get a 503 or lose their reply.',
  down: 'Nothing gets through, not even this page. Try a reload.',
  stopped: 'The server is not running. The app carries on.',
};

export function showNetworkSwitch(changed: () => void): void {
  let known: Condition | 'stopped' | undefined;
  let asking: Promise<unknown> = Promise.resolve();

  const control = segments<Condition>('network', LABELS, (network) => {
    // One at a time, so that the last choice made is the one that the server ends up with.
    asking = asking.then(() => askServer('PUT', '/network', { network })).catch(console.error);
  });
  byId('network').append(control.node);

  function show(state: Condition | 'stopped') {
    control.show(state === 'stopped' ? undefined : state);
    if (state === known) return;
    byId('network-note').textContent = NOTES[state];
    if (known) changed();
    known = state;
  }

  // Another tab may move the switch, and the server may be stopped or started.
  let changes: EventSource | undefined;
  function listen() {
    changes?.close();
    // A browser has six connections to a server, for all its tabs together.
    if (document.hidden) return;
    changes = new EventSource('/demo/network/changes');
    changes.onmessage = ({ data }) => show(data);
    changes.onerror = () => {
      show('stopped');
      // A browser may give up for good after a refused connection.
      changes?.close();
      setTimeout(listen, RECONNECT_AFTER);
    };
  }
  document.addEventListener('visibilitychange', listen);
  listen();
}
