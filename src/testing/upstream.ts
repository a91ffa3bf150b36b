/** Where a request to the proxy is going. */

/** `undefined` for anything but a whole `http:` or `ws:` URL. */
export function upstreamOf(href = ''): { host: string; port: number; path: string } | undefined {
  const path = /^(?:http|ws):\/\/[^/]+(.*)/.exec(href)?.[1];
  if (path === undefined || !URL.canParse(href)) return undefined;
  const { hostname, port } = new URL(href);
  // Browsers take these names for loopback without asking the system, which may not know them.
  const host = hostname.endsWith('.localhost') ? 'localhost' : hostname.replace(/^\[|\]$/g, '');
  return { host, port: Number(port || 80), path: path || '/' };
}
