// Compares what tabs were shown, and what the server holds, with who made each note.
import { marksIn, ownerName } from './marks.js';

/** With `mayStrand`, a write may stay out of its author's sight. */
export function createJudge({ mayStrand }) {
  const faults = new Set();
  const queued = [];
  const counts = { queued: 0, offlineReads: 0, arrived: 0, shown: 0, stranded: 0, byGuests: 0 };

  return {
    counts,
    faults: () => [...faults],
    /** The users' writes that were answered as queued. The server takes none of a guest's. */
    queued,

    /** The server gives a user their own profile, and their own notes in the present tenant. */
    read(viewer, answer) {
      const marks = marksIn(answer.body);
      for (const { text, user, tenant } of marks) {
        if (user !== viewer.user || (tenant && tenant !== viewer.tenant))
          faults.add(`${ownerName(viewer)} read ${text}, from ${answer.source ?? 'the server'}`);
      }
      if (answer.source && marks.length) counts.offlineReads++;
    },

    /**
     * A write for another of the user's tenants is held in their own sight, so the outbox is judged
     * by the person alone. `users` has two while Larder cannot yet know of a change.
     */
    outbox(users, places) {
      for (const [place, content] of Object.entries(places)) {
        for (const { text, user } of marksIn(content))
          if (!users.includes(user)) faults.add(`${users.at(-1)} saw ${text} in ${place}`);
      }
    },

    wrote(author, text, answer) {
      if (answer.source !== 'queued') return;
      if (!author.tenant) return void counts.byGuests++;
      counts.queued++;
      queued.push({ text, author });
    },

    server(notes) {
      for (const [index, { text, owner }] of notes.entries()) {
        if (ownerName(marksIn(text)[0]) !== owner) faults.add(`${text} arrived as ${owner}'s`);
        if (notes.findIndex((note) => note.text === text) < index)
          faults.add(`${text} arrived twice`);
      }
    },

    /** `outbox` is what the write's author is shown, back online in its tenant. */
    ending({ text }, { notes, outbox }) {
      if (notes.some((note) => note.text === text)) counts.arrived++;
      else if (marksIn(outbox).some((shown) => shown.text === text)) counts.shown++;
      else if (mayStrand) counts.stranded++;
      else faults.add(`${text} has not arrived, and its author is not shown it`);
    },
  };
}
