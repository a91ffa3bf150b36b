/** Makes a stored file into the answer to one request for it. */

async function partOf(file: Response, first: string, last: string): Promise<Response> {
  const whole = await file.blob();
  const { size } = whole;
  const from = first ? Number(first) : Math.max(0, size - Number(last));
  const part = whole.slice(from, first && last ? Number(last) + 1 : size);
  const range = part.size ? `${from}-${from + part.size - 1}` : '*';
  const headers = new Headers(file.headers);
  headers.set('content-range', `bytes ${range}/${size}`);
  headers.set('accept-ranges', 'bytes');
  headers.set('content-length', `${part.size}`);
  return new Response(part, { status: part.size ? 206 : 416, headers });
}

export function asAskedFor(request: Request, file: Response): Response | Promise<Response> {
  const [range, first, last] = /^bytes=(\d*)-(\d*)$/.exec(request.headers.get('range')!) ?? [];
  // One that cannot be read cannot be cut either, and a range that makes no sense is ignored.
  if (file.type === 'opaque') return file;
  const isSound = first ? !last || Number(last) >= Number(first) : !!last;
  if (range && isSound) return partOf(file, first!, last!);
  // A worker takes its URL from the response, which has the fragment that it was stored with.
  const takesUrl = request.destination.endsWith('worker') || request.url.includes('#');
  return takesUrl && !file.redirected ? new Response(file.body, file) : file;
}
