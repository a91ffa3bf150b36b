/** Gives a switch for calling `tick` at intervals. Taking `host` out of the page turns it off. */
export function ticker(host: Element, ms: number, tick: () => void): (isOn: boolean) => void {
  let timer: ReturnType<typeof setInterval> | undefined;
  // The element is not a custom one, so nothing else tells of its removal.
  const removal = new MutationObserver(() => host.isConnected || turn(false));

  function turn(isOn: boolean): void {
    if (isOn && host.isConnected) {
      timer ??= setInterval(tick, ms);
      removal.observe(document.documentElement, { childList: true, subtree: true });
    } else {
      clearInterval(timer);
      timer = undefined;
      removal.disconnect();
    }
  }
  return turn;
}
