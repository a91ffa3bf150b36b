/** The script of the tag. */
import { REMOVED } from '../core/build-info.js';
import type { Larder } from './api.js';
import { createClient } from './client.js';

const page = window as { larder?: Partial<Larder>; [REMOVED]?: boolean };
const tag = (document.currentScript ??
  document.querySelector('script[src*="larder/page.js"]')) as HTMLScriptElement;
const { worker, scope, status, inspector, alwaysOnline } = tag.dataset;
const beside = (name: string) => new URL(name, tag.src).href;
const isOn = (attribute?: string) => attribute !== undefined && attribute !== 'false';

// An element with the id "larder" is `window.larder` too.
if (!page.larder?.outbox) {
  page.larder = createClient(
    {
      worker: worker ?? beside('../larder-sw.js'),
      scope,
      status: isOn(status),
      inspector: isOn(inspector),
      alwaysOnline: isOn(alwaysOnline),
    },
    {
      status: () => import(beside('status.js')),
      inspector: () => import(beside('inspector.js')),
      folder: new URL('./', tag.src),
    },
    page[REMOVED],
  );
}
