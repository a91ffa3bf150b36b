import type { Status } from '../../core/worker-messages.js';
import type { Larder } from '../api.js';
import { mount, whenParsed } from '../widgets/host.js';
import { oneAtATime } from '../widgets/one-at-a-time.js';
import { writeList } from '../widgets/write-list.js';
import { isStuck } from '../widgets/write-row.js';
import { indicator } from './indicator.js';
import { knownPins, type OnUser } from './known-pins.js';
import { pinList } from './pin-list.js';
import { styles } from './styles.js';
import { type IndicatorInput, summarise } from './summary.js';
import { ticker } from './ticker.js';
import { versionOffer } from './version-offer.js';
import { languageOf, wordsOf } from './words.js';
import { writeName } from './write-name.js';

const NAME = 'larder-status';
const NEWS_LASTS = 4000;
/** A pin's age is given in minutes. */
const AGES_MS = 15_000;

/** Shows the indicator: what is offline, waiting, failed, pinned or new, and otherwise nothing. */
export function showStatus(larder: Larder, onUser: OnUser): void {
  whenParsed(() => {
    if (!document.querySelector(NAME)?.shadowRoot) follow(larder, onUser, mount(NAME, styles));
  });
}

function follow(larder: Larder, onUser: OnUser, root: ShadowRoot): void {
  const say = wordsOf(root.host);
  let status: Status | undefined;
  let outbox: Omit<IndicatorInput, 'news' | 'pins'> | undefined;
  let news: IndicatorInput['news'];
  let newsEnds: ReturnType<typeof setTimeout> | undefined;

  const refresh = oneAtATime(async () => {
    if (!status) return;
    const { online, pending, held, failed, others } = status;
    // The counts are enough while a long outbox drains unseen.
    const needsList = held + failed > 0 || view.isOpen();
    const writes = needsList ? await larder.outbox.list().catch(() => undefined) : undefined;
    const stuck = writes ? writes.filter(isStuck).length : failed;
    const waiting = (writes?.length ?? pending + held + failed) - stuck;
    // "All changes saved" must not follow from discarding the one that failed.
    if (stuck > 0) news = undefined;
    if (writes) list.update(writes);
    outbox = { online, waiting, failed: stuck, others };
    show();
  });
  // The list leaves out other users' writes, and must not say that there are none.
  const sayInList: typeof say = (name, values) =>
    say(name === 'empty' && status?.others ? 'others-note' : name, values);
  const list = writeList(
    larder.outbox,
    { say: sayInList, name: (write) => writeName(write, say) },
    refresh,
  );
  const offer = versionOffer(say, refresh);
  const pinned = pinList(say, () => languageOf(root.host));
  const view = indicator(root, [list.node, pinned.node], offer.node, refresh);
  const pinsNow = knownPins(larder, onUser, show);
  const keepAges = ticker(root.host, AGES_MS, show);

  /** Asks the worker nothing, since a download reports ten times a second. */
  function show() {
    if (!outbox) return;
    const pins = pinsNow();
    pinned.update(pins);
    view.show(summarise({ ...outbox, news, pins }, say), offer.update());
    keepAges(view.isOpen() && pins.length > 0);
  }

  function tell(latest: IndicatorInput['news']) {
    news = latest;
    clearTimeout(newsEnds);
    if (latest) newsEnds = setTimeout(tell, NEWS_LASTS);
    void refresh();
  }

  function take(latest: Status) {
    const cameBack = status?.online === false && latest.online;
    status = latest;
    if (cameBack && !news) tell('online');
    else void refresh();
  }

  larder.on('status', take);
  larder.on('synced', () => tell('synced'));
  larder.on('new-version', offer.make);
  larder.on('failed', refresh);
  larder.on('conflict', refresh);
  larder.status().then(
    (first) => status ?? take(first),
    // Without a worker there is nothing to show, and the page script has said why.
    () => {},
  );

  new MutationObserver((changes) => {
    if (changes.some(({ attributeName }) => attributeName !== 'state')) void refresh();
  }).observe(root.host, { attributes: true });
}
