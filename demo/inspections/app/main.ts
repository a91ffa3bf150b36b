import { byId, html } from '../../ui/html.js';
import { segments } from '../../ui/segments.js';
import { REGIONS } from '../contract.js';
import { regionDownload } from './download.js';
import { currentRoute, go } from './route.js';
import { siteList } from './site-list.js';
import { sitePage } from './site-page.js';

const regions = segments('region', REGIONS, (region) => go({ region, page: 1, site: '' }));
// Each stays in the page, since a download goes on while another region shows.
const downloads = { north: regionDownload('north'), south: regionDownload('south') };
const outlet = html('div', { className: 'outlet', tabIndex: -1 });
let screen: AbortController | undefined;

function draw(): void {
  const route = currentRoute();
  const hadFocus = outlet.contains(document.activeElement);
  screen?.abort();
  screen = new AbortController();
  regions.show(route.region);
  for (const [region, node] of Object.entries(downloads)) node.hidden = region !== route.region;
  outlet.replaceChildren(...(route.site ? sitePage : siteList)(route, screen.signal));
  if (hadFocus) outlet.focus({ preventScroll: true });
}

byId('app').append(html('header', {}, regions.node, ...Object.values(downloads)), outlet);
addEventListener('hashchange', draw);
draw();
