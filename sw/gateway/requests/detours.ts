/** Sends a request round again by a redirect, to do what a plain answer cannot. */

/** The browser follows a redirect at once, unless the page has given the request up. */
const RETURN_MS = 2000;

interface Detour {
  url: string;
  /** Without one, the request is left to the browser when it returns. */
  response?: Response;
}

export interface Detours {
  /** A redirect to `url`, where `response` is then the answer. */
  via(url: string, response?: Response): Response;
  /** The answer that waits for this request, if it returns from a detour that has one. */
  takeResponse(request: Request): Response | undefined;
  /** Whether it returns from one that has none. */
  takeReturn(request: Request): boolean;
}

export function createDetours(): Detours {
  const waiting = new Set<Detour>();

  function take({ url }: Request, hasResponse: boolean): Detour | undefined {
    for (const detour of waiting)
      if (detour.url === url && !!detour.response === hasResponse && waiting.delete(detour))
        return detour;
    return undefined;
  }

  return {
    via(url, response) {
      const detour = { url, response };
      waiting.add(detour);
      setTimeout(() => waiting.delete(detour), RETURN_MS);
      return Response.redirect(url, 307);
    },
    takeResponse: (request) => take(request, true)?.response,
    takeReturn: (request) => !!take(request, false),
  };
}
