type Tags = HTMLElementTagNameMap;
type Properties<Tag extends keyof Tags> = Partial<Omit<Tags[Tag], 'style' | 'dataset'>> & {
  data?: Record<string, string>;
};

/** Makes an element from its DOM properties. Strings become text. */
export function html<Tag extends keyof Tags>(
  tag: Tag,
  properties?: Properties<Tag>,
  ...children: (Node | string)[]
): Tags[Tag] {
  const { data, ...rest } = properties ?? {};
  const made = Object.assign(document.createElement(tag), rest);
  Object.assign(made.dataset, data);
  made.append(...children);
  return made;
}

/** Replaces the children. The focus goes to the element with the same id, or else to its nearest neighbour. */
export function redraw(parent: HTMLElement, ...children: (Node | string)[]): void {
  const focused = document.activeElement;
  const alike = () => [...parent.querySelectorAll<HTMLElement>(focused?.tagName ?? '*')];
  const place = alike().findIndex((one) => one === focused);
  parent.replaceChildren(...children);
  if (place < 0) return;

  const heir =
    alike().find(({ id }) => id && id === focused?.id) ?? alike()[place] ?? alike().at(-1);
  if (!heir) parent.tabIndex = -1;
  (heir ?? parent).focus({ preventScroll: true });
}

export function byId<Found extends HTMLElement>(id: string): Found {
  const found = document.getElementById(id);
  if (!found) throw new Error(`The page has no #${id}.`);
  return found as Found;
}

export const counted = (count: number, noun: string): string =>
  `${count} ${noun}${count === 1 ? '' : 's'}`;
