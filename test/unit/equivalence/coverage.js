import { wasReported } from './journal.js';
import { isSilent } from './excuses.js';

/** Names what took place in a history, so that a run can show that it was not idle. */
export function happeningsIn({ habits, steps, journal, excuses }) {
  const names = new Set(excuses.map((excuse) => `excused: ${excuse}`));
  const add = (name, happened) => happened && names.add(name);
  add('needed no excuse', !excuses.length);
  add('needed an excuse of which nobody is told', excuses.some(isSilent));
  add('a kill', journal.kills.length);
  add(
    'a colleague changed only a spelling',
    journal.writes.some((write) => write?.respells),
  );
  add(
    'the clock was set back',
    steps.some((step) => step.do === 'clock' && step.ms < 0),
  );
  for (const { fault } of journal.exchanges) add(`fault: ${fault}`, fault);

  const replayers = new Set();
  for (const write of journal.appWrites) {
    const { kind, request, attempts, answered } = write;
    const applied = attempts.find((attempt) => attempt.applied);
    add(
      'a repeat answered from its key',
      attempts.some(({ exchange }) => exchange.isRepeat),
    );
    if (!applied || wasReported(write)) continue;
    const lostItsReply = kind === 'create' && journal.lostItsReply(write);
    add('look-first found its row', lostItsReply && habits.onUnsure === 'look-first');
    if (applied.tick < answered) continue;
    const { sent, exchange } = applied;
    const differs = (field) => request.body?.[field] !== sent.body?.[field];
    replayers.add(write.user);
    names.add(`replayed: ${kind}`);
    add('replayed in a batch', exchange.isBatch);
    add('replayed in a transaction', write.transaction && !exchange.isBatch);
    add('replayed under another key', request.path !== sent.path);
    add(
      'replayed with a newer lock',
      differs(habits.lock) || (request.ifMatch && request.ifMatch !== sent.ifMatch),
    );
    add("replayed with another's value", ['title', 'note', 'price', 'done'].some(differs));
  }
  add('two users replayed', replayers.size > 1);
  for (const [habit, value] of replayers.size ? Object.entries(habits) : [])
    add(
      value === true ? `habit: ${habit}` : `habit: ${habit} ${value}`,
      value && habit !== 'names',
    );
  return names;
}
