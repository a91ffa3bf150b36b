import { AWAITS } from '../model/platform/browser.js';

/** Outages and single faults in one script. */
const MAX_TROUBLES = 4;
const LONG_OUTAGE_MS = 40_000;

const OUTAGES = ['refused', 'refused', 'refused', 'bad gateway', 'hung'];
const LOST_REPLIES = ['reply lost', 'reply lost', 'reply hung', 'gateway timeout', 'error after'];
const OTHER_FAULTS = ['refused', 'unavailable', 'throttled', 'error before', 'slow reply'];
const ODD_FAULTS = ['slow server', 'moved'];
const HOUR_MS = 3_600_000;

/** What the user means to do. `pick` chooses among the records that the app shows at the time. */
function generateChange({ below, chance, oneOf }, habits) {
  const kinds = ['create', 'create', 'whole', 'whole', 'whole', 'patch', 'patch'];
  if (!habits.putReplaces) kinds.push('partial');
  if (habits.counters) kinds.push('add');
  // Larder cannot know what an action did, so `hold` would take it for somebody else's change.
  if (habits.counters && habits.conflicts !== 'hold') kinds.push('bump');
  const kind = chance(0.08) ? 'delete' : oneOf(...kinds);
  const fields = ['title', 'title', 'note', 'price', 'done', 'list'];
  if (habits.writeOnly) fields.push('secret');
  return {
    kind,
    resource: chance(kind === 'create' ? 0.3 : 0.1) ? 'lists' : 'items',
    pick: oneOf(0, 0, 0, 0, 1, 2),
    field: oneOf(...fields),
    flag: below(2) === 1,
    title: chance(0.1) ? oneOf('empty', 'taken') : 'new',
  };
}

/** The colleague often sets the very field that the user's `last` step did. */
function generateColleague({ below, chance, oneOf }, last) {
  const clashes = ['title', 'note', 'price'].includes(last.field) && chance(0.5);
  const anyField = oneOf('title', 'note', 'note', 'price', 'done', 'list', 'tag');
  return {
    do: 'colleague',
    kind: oneOf(...Array(10).fill('patch'), 'create', 'delete'),
    pick: oneOf(0, 0, 0, 0, 1, 2),
    field: clashes ? last.field : anyField,
    flag: below(2) === 1,
    respells: chance(0.3),
    delay: oneOf(0, 0, 0, below(120)),
  };
}

function generateKill({ below, chance, oneOf }) {
  return chance(0.5)
    ? { at: oneOf('any', 'storage'), after: below(40) }
    : { at: oneOf('reply', ...AWAITS), after: below(2) };
}

/** The steps of one history. Most start offline, so that writes pile up on the same records. */
export function generateScript(dice, habits) {
  const { below, chance, oneOf } = dice;
  const steps = [];
  let troubles = 0;
  let offline = false;
  const mayTrouble = (odds) => chance(odds) && ++troubles <= MAX_TROUBLES;
  const kill = (odds) => (chance(odds) ? generateKill(dice) : undefined);

  function maybeFault(odds) {
    if (!mayTrouble(odds)) return;
    const on = chance(0.85) ? 'write' : 'read';
    steps.push({
      do: 'fault',
      on,
      fault: oneOf(...oneOf(LOST_REPLIES, LOST_REPLIES, LOST_REPLIES, OTHER_FAULTS, ODD_FAULTS)),
    });
  }

  function recover() {
    if (chance(0.06)) steps.push({ do: 'pause', ms: LONG_OUTAGE_MS });
    maybeFault(0.35);
    steps.push({ do: 'recover', kill: kill(0.25) });
    offline = false;
  }

  for (let left = 2 + below(4), first = true; left > 0; left--, first = false) {
    if (!offline && mayTrouble(first ? 0.75 : 0.2)) {
      steps.push({ do: 'outage', fault: oneOf(...OUTAGES) });
      offline = true;
    } else if (offline && chance(0.15)) {
      recover();
      steps.push({ do: 'pause', ms: oneOf(0, 20, 60, 1000) });
    }
    if (habits.users.length > 1 && chance(0.3)) steps.push({ do: 'switch' });
    if (chance(0.12)) steps.push({ do: 'read', resource: oneOf('items', 'items', 'lists') });
    if (chance(0.06))
      steps.push({ do: 'clock', ms: oneOf(-HOUR_MS, -HOUR_MS, HOUR_MS), restarts: chance(0.6) });
    if (!offline) maybeFault(0.2);
    if (chance(0.1)) {
      const changes = Array.from({ length: 2 + below(2) }, () => generateChange(dice, habits));
      steps.push({ do: 'transaction', changes, kill: kill(0.1) });
    } else {
      steps.push({
        do: 'write',
        ...generateChange(dice, habits),
        opens: habits.itemGet === 'record' && chance(habits.lock === 'if-match' ? 0.3 : 0.05),
        alwaysMeets: chance(0.008) ? oneOf('refused', 'bad gateway') : undefined,
        kill: kill(0.08),
      });
    }
    if (habits.colleague && chance(0.55)) steps.push(generateColleague(dice, steps.at(-1)));
  }
  if (offline) recover();
  return steps;
}
