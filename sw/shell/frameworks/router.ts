/** What Larder needs to know of a framework. A payload is what its router loads in place of a page. */

export interface Payload {
  /** The page that it is for. */
  page: URL;
  /** What else picks the reply. */
  variant: string;
  /** It is a part of a page that the user may open later, and has siblings. */
  isPrefetch: boolean;
  /** Names a prefetched part that a click waits for if it is on its way, and does not ask for again. */
  segment?: string;
}

export interface Router {
  payloadOf(request: Request, url: URL): Payload | undefined;
  payloadType: RegExp;
  /** Whether a payload that was stored as one variant answers a request for another. */
  covers(stored: string, wanted: string): boolean;
  /** The payload that a page's HTML starts with, if that answers a request from any other page. */
  payloadIn?(html: string): Response | undefined;
  /** A form or function that runs on the server, sent by `fetch` to the URL of its page. */
  isAction(request: Request): boolean;
  /** Where the reply to a payload or an action sends the router. */
  redirectIn(headers: Headers, body: string): string | undefined;
  /** What tells the build that rendered this page from any other. */
  deployOf(html: string): string | undefined;
}
