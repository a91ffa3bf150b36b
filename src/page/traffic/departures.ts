/** Navigations to other origins, which no worker sees. One may go to the sign-out page of the app's provider. */

interface NavigateEvent extends Event {
  destination: { url: string };
}

/** Does nothing in a browser without the Navigation API. */
export function watchDepartures(report: (url: string) => unknown): void {
  (window as { navigation?: EventTarget }).navigation?.addEventListener('navigate', (event) => {
    const { origin, pathname } = new URL((event as NavigateEvent).destination.url);
    if (origin.startsWith('http') && origin !== location.origin) report(origin + pathname);
  });
}
