/** While a page is on its way the worker is idle, so it opens the files that the last page began with. */
import type { Facts } from '../users/facts.js';

const MAX_FILES = 60;
/** The list is saved once the page has asked for nothing for this long. */
const QUIET_MS = 500;

type Find = (url: URL) => Promise<Response | undefined>;

export interface ReadAhead {
  /** A page is loading, and the session is at hand. */
  begin(): void;
  take: Find;
}

export function createReadAhead(facts: Facts, find: Find): ReadAhead {
  const opened = new Map<string, ReturnType<Find>>();
  let asked: string[] | undefined;
  let timer: number | undefined;

  function save(): void {
    if (`${facts.known().firstFiles}` !== `${asked!.sort()}`)
      void facts.note({ firstFiles: [...asked!] });
  }

  return {
    begin() {
      asked = [];
      opened.clear();
      for (const href of facts.known().firstFiles ?? []) opened.set(href, find(new URL(href)));
    },
    take(url) {
      const file = opened.get(url.href) ?? find(url);
      opened.delete(url.href);
      if (asked && asked.length < MAX_FILES) {
        asked.push(url.href);
        clearTimeout(timer);
        timer = setTimeout(save, QUIET_MS);
      }
      return file;
    },
  };
}
