import { askServer } from '../../controls/demo-server.js';
import { byId } from '../../ui/html.js';

const openSite = () => new URLSearchParams(location.hash.slice(1)).get('site');

/** Changes the site that is open in the app, on the server and behind the app's back. */
export function showColleague(changed: () => void): void {
  const note = byId('colleague-note');

  function follow() {
    const site = openSite();
    byId<HTMLFieldSetElement>('colleague-fields').disabled = !site;
    note.textContent = site
      ? `The colleague has ${site} open too, and is always online.`
      : 'Open a site, and the colleague can change it.';
  }

  async function change(method: string, outcome: string, body?: object) {
    note.textContent = await askServer(method, `/sites/${openSite()}`, body).then(
      () => outcome,
      ({ message }: Error) => message,
    );
    changed();
  }

  byId('colleague').addEventListener('submit', (event) => {
    event.preventDefault();
    const notes = byId<HTMLInputElement>('colleague-notes').value;
    void change('PATCH', `On the server, the notes are now “${notes}”`, { notes });
  });
  byId('colleague-delete').addEventListener('click', () => {
    void change('DELETE', 'On the server, the site is deleted.');
  });
  addEventListener('hashchange', follow);
  follow();
}
