/** Calls `/demo/*`, which Larder bypasses and the network switch spares. */
export async function askServer<T>(method: string, path: string, body?: object): Promise<T> {
  const token = sessionStorage.getItem('token');
  const response = await fetch(`/demo${path}`, {
    method,
    headers: token ? { Authorization: `Bearer ${token}` } : {},
    body: body && JSON.stringify(body),
    // On the slow network it may wait for a connection, and a reload must not cancel it.
    keepalive: true,
  }).catch(() => Promise.reject(new Error('The demo’s server is not running.')));

  const answer = await response.json();
  if (!response.ok) throw new Error(answer.error);
  return answer;
}
