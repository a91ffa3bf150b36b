const UNREACHABLE = 'This is not on this device. Download its region while you are online.';

async function problemWith(response: Response): Promise<string> {
  if (response.type === 'error') return UNREACHABLE;
  const { error } = (await response.json().catch(() => ({}))) as { error?: string };
  return error ?? `The server answered ${response.status}.`;
}

export interface Watcher<Reply> {
  show(reply: Reply): void;
  fail(problem: string): void;
  /** Ends the watching. */
  signal: AbortSignal;
}

/** Shows what a URL gives, and again whenever a write, a download or another tab changes that. */
export function watch<Reply>(path: string, { show, fail, signal }: Watcher<Reply>): void {
  const url = `/api${path}`;
  const stop = larder.watch(url, async (response) => {
    if (response.ok) show((await response.json()) as Reply);
    else fail(await problemWith(response));
  });
  signal.addEventListener('abort', stop);
  // The listener above hears of whatever this brings, and has said so if nothing can.
  addEventListener('focus', () => void fetch(url).catch(() => {}), { signal });
}

export async function send(
  method: string,
  path: string,
  fields?: FormData | object,
): Promise<void> {
  const isJson = fields && !(fields instanceof FormData);
  const response = await fetch(`/api${path}`, {
    method,
    headers: isJson ? { 'Content-Type': 'application/json' } : {},
    body: isJson ? JSON.stringify(fields) : (fields as FormData | undefined),
  });
  if (!response.ok) throw new Error(await problemWith(response));
}
