/** Rails and Laravel put the session's CSRF token in the page, where no worker can read it. */
export function reportCsrfTag(report: (token: string) => unknown): void {
  if (document.readyState === 'loading')
    return addEventListener('DOMContentLoaded', () => reportCsrfTag(report));
  const token = document.querySelector<HTMLMetaElement>('meta[name=csrf-token]')?.content;
  if (token) report(token);
}
