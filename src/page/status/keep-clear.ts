/** Moves the indicator to the top while it covers a control that no scrolling would bring out from under it. */

const CONTROLS = 'a[href], button, input, select, textarea, summary, [role=button]';
/** Nothing moves while the page is scrolling. */
const REST_MS = 150;

function controlUnder(pill: HTMLElement): Element | undefined {
  const { left, right, top, bottom } = pill.getBoundingClientRect();
  return [...document.querySelectorAll(CONTROLS)].find((control) => {
    const box = control.getBoundingClientRect();
    return (
      box.width && box.left < right && box.right > left && box.top < bottom && box.bottom > top
    );
  });
}

/** Whether this control can be scrolled up, clear of the pill. */
function canRise(control: Element, pill: HTMLElement): boolean {
  const needed = control.getBoundingClientRect().bottom - pill.getBoundingClientRect().top;
  for (let box: Element | null = control; box; box = box.parentElement) {
    const { position, overflowY } = getComputedStyle(box);
    const scrolls = box === document.scrollingElement || /auto|scroll/.test(overflowY);
    if (scrolls && box.scrollHeight - box.clientHeight - box.scrollTop >= needed) return true;
    if (position === 'fixed' || position === 'sticky') break;
  }
  return false;
}

/** Gives the function to call when the pill has changed. It stays where a site's own `--larder-inset` puts it. */
export function keepClear(box: HTMLElement, pill: HTMLElement, isOpen: () => boolean): () => void {
  let timer: ReturnType<typeof setTimeout> | undefined;

  function place(): void {
    if (box.hidden || isOpen()) return;
    box.removeAttribute('data-top');
    if (getComputedStyle(box).getPropertyValue('--larder-inset')) return;
    const control = controlUnder(pill);
    if (control && !canRise(control, pill)) box.setAttribute('data-top', '');
  }

  function placeSoon(): void {
    clearTimeout(timer);
    if (!box.hidden) timer = setTimeout(place, REST_MS);
  }

  for (const type of ['scroll', 'resize', 'click'])
    addEventListener(type, placeSoon, { capture: true, passive: true });
  return placeSoon;
}
