/** Facts about HTTP messages. */

export const typeOf = (message: { headers: Headers }): string =>
  message.headers.get('content-type') ?? '';

/** Types whose body may never end. */
export const isStreamType = (type: string): boolean =>
  /event-stream|ndjson|jsonl|json-seq|stream\+json|multipart\/(x-)?mixed|grpc/i.test(type);

/** A reply that may never end: a stream, or media with no length. */
export const mayBeLive = (headers: Headers): boolean =>
  isStreamType(typeOf({ headers })) ||
  (/^(audio|video)/.test(typeOf({ headers })) && !headers.has('content-length'));

export const isJsonType = (type: string): boolean =>
  /^[^;]*[/+]json\s*(;|$)/i.test(type) && !isStreamType(type);

export const isHtmlType = (type: string): boolean => /text\/html|xhtml/i.test(type);

export const isFormType = (type: string): boolean => /x-www-form-urlencoded/i.test(type);

/** HTML that the request did not ask for by name: a captive portal, or a sign-in page. */
export const isUnaskedHtml = (request: Request, response: Response): boolean =>
  isHtmlType(typeOf(response)) &&
  (response.redirected || !isHtmlType(request.headers.get('accept') ?? ''));

export const isRead = (method: string): boolean => /^(GET|HEAD|OPTIONS)$/.test(method);

/** The server is in trouble; the request may be fine. */
export const isServerTrouble = (status: number): boolean =>
  status >= 500 || status === 429 || status === 408 || status === 425;

/** A proxy speaks for a server that it cannot reach. */
export const isGatewayError = (status: number): boolean => status >= 502 && status <= 504;

export const isGone = (status: number): boolean => status === 404 || status === 410;

/** The server says that this user may not have this, or that it does not exist. */
export const isRefusal = (status: number): boolean =>
  status === 401 || status === 403 || isGone(status);

export const hasNoBody = (status: number): boolean =>
  status === 204 || status === 205 || status === 304;

/** Header names that usually carry a secret. */
export const isCredentialName = (name: string): boolean =>
  /authoriz|(^|-)auth(-|$)|token|secret|session|jwt|api-?key|[cx]srf/i.test(name);

export const isCsrfName = (name: string): boolean => /[cx]srf|verificationtoken/i.test(name);

/** The pause that a `Retry-After` header asks for. A date is on the server's clock, which the device's may not match. */
export function retryAfterMs(headers: Headers): number {
  const value = headers.get('retry-after') ?? '';
  if (/^\d+$/.test(value)) return Number(value) * 1000;
  const now = Date.parse(headers.get('date') ?? '') || Date.now();
  return Math.max(Date.parse(value) - now, 0) || 0;
}

/** To another origin, and as a sign-in would: a beacon sends cookies too, but reads no reply. */
export const sendsCookies = ({ credentials, mode }: Request): boolean =>
  credentials === 'include' && mode !== 'no-cors';

/** The method that the server will take it for. A POST may stand for another. */
export const meantMethod = ({ method, headers }: Request): string =>
  (method === 'POST' && headers.get('x-http-method-override')?.toUpperCase()) || method;
