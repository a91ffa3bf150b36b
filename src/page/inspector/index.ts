import type { Inspection, SentRequest } from '../../core/worker-messages.js';
import type { Larder } from '../api.js';
import { whenParsed } from '../widgets/host.js';
import { createPanel } from './panel.js';

let open: (() => void) | undefined;

/** Opens the inspector. There is one panel, however often this is called. */
export function showInspector(
  larder: Larder,
  inspect: () => Promise<Inspection>,
  requests: SentRequest[],
): void {
  whenParsed(() => {
    open ??= createPanel(larder, inspect, requests);
    open();
  });
}
