/**
 * Chromium closes a database that nobody has open, and opening a large one takes longer than starting
 * the worker. So the page holds a connection, which it never uses, for as long as it is shown.
 */
export function keepDatabaseOpen(name: string): void {
  const opening = indexedDB.open(name);
  // Only the worker makes the database.
  opening.onupgradeneeded = () => opening.transaction!.abort();
  opening.onsuccess = () => {
    const close = () => opening.result.close();
    opening.result.onversionchange = close;
    addEventListener('pagehide', close);
  };
}
