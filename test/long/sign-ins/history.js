// Makes up what two users and a guest do in two tabs. It knows no provider.
import { seededRandom } from '../../unit/model/platform/random.js';
import { TENANTS, USERS } from './marks.js';

const LENGTH = 60;

const WEIGHTS = {
  read: 8,
  write: 10,
  network: 6,
  signIn: 4,
  changeTenant: 3,
  signOut: 2,
  readProfile: 2,
  rename: 2,
  refresh: 2,
  reload: 2,
  stopWorker: 2,
  expireTokens: 1,
  expireSessions: 1,
};
const ACTIONS = Object.entries(WEIGHTS).flatMap(([action, weight]) => Array(weight).fill(action));

/** With the notes alone down, writes still wait while users come and go. */
const NETWORKS = ['online', 'notes-down', 'offline'];
const NEEDS_PROVIDER = ['signIn', 'changeTenant', 'rename', 'refresh'];
const CHANGES_SESSION = ['signIn', 'signOut', 'refresh', 'rename'];
const CHANGES_VIEW = ['signIn', 'signOut', 'changeTenant', 'reload'];

/** A list of `{ action, tab, to }`, where `to` is a user, a tenant or a state of the network. */
export function generateHistory(seed) {
  const random = seededRandom(seed);
  const pick = (choices) => choices[Math.floor(random() * choices.length)];
  const steps = [];
  let network = 'online';

  function add(action, tab, to) {
    if (action === 'network') network = to;
    // A reply that crosses a change of session would make the outcome a matter of timing.
    if (CHANGES_SESSION.includes(action)) steps.push({ action: 'awaitReplies', tab });
    steps.push({ action, tab, to });
  }

  function addAtRandom(action, tab) {
    if (network === 'offline' && NEEDS_PROVIDER.includes(action))
      add('network', tab, pick(['online', 'notes-down']));
    const choices = {
      signIn: USERS,
      changeTenant: TENANTS,
      network: NETWORKS.filter((other) => other !== network),
    }[action];
    add(action, tab, choices && pick(choices));
    // Most apps load their data at once, but Larder must not rely on it.
    if (CHANGES_VIEW.includes(action) && random() < 0.7) add('read', tab);
  }

  if (random() < 0.25) {
    add('network', 0, 'offline');
    add('write', 0);
    add('network', 0, 'notes-down');
  }
  for (const tab of [0, 1]) {
    add('signIn', tab, pick(USERS));
    if (network !== 'online') add('network', tab, 'online');
    add('read', tab);
  }
  while (steps.filter(({ action }) => action !== 'awaitReplies').length < LENGTH)
    addAtRandom(pick(ACTIONS), pick([0, 1]));
  return steps;
}
