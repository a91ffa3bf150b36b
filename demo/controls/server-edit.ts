import { byId } from '../ui/html.js';
import type { ServerTask } from './contract.js';
import { askServer } from './demo-server.js';

/** Changes the server's data behind the app's back, as another device would. */
export function showServerEdit(changed: () => void): void {
  const select = byId<HTMLSelectElement>('server-task');
  const title = byId<HTMLInputElement>('server-title-field');
  const note = byId('server-note');
  const firstNote = note.textContent;
  let listed = '';
  /** An answer that comes after a change of user is not shown. */
  let signIns = 0;

  async function listTasks(preferred?: string) {
    const asker = signIns;
    const tasks = await askServer<ServerTask[]>('GET', '/tasks').catch(() => []);
    if (asker !== signIns) return;
    // Replacing the options would close the select under the user's hand.
    if (!preferred && listed === JSON.stringify(tasks)) return;
    listed = JSON.stringify(tasks);
    const chosen = preferred ?? select.value;
    select.replaceChildren(
      ...tasks.map(({ id, title }) => new Option(title, String(id), false, String(id) === chosen)),
    );
    if (tasks.length === 0) select.append(new Option('No tasks', ''));
  }

  async function change(request: Promise<unknown>, outcome: string) {
    const asker = signIns;
    const said = await request.then(() => outcome).catch(({ message }: Error) => message);
    if (asker === signIns) note.textContent = said;
    changed();
    await listTasks();
  }

  byId('server-edit').addEventListener('submit', (event) => {
    event.preventDefault();
    const request = askServer('PATCH', `/tasks/${select.value}`, { title: title.value });
    void change(request, `On the server, that task is now “${title.value}”.`);
    title.value = '';
  });
  byId('reset').addEventListener('click', () => {
    void change(askServer('POST', '/reset'), 'This user’s data on the server is as it began.');
  });

  // The task that is open in the app is the one to make a conflict with.
  const openTask = () => /^\/tasks\/(\d+)$/.exec(location.pathname)?.[1];
  let followed = openTask();
  new MutationObserver(() => {
    if (openTask() === followed && select.value) return;
    followed = openTask();
    void listTasks(followed);
  }).observe(byId('app'), { childList: true, subtree: true });

  addEventListener('signin', () => {
    signIns++;
    listed = title.value = '';
    note.textContent = firstNote;
    select.replaceChildren();
    void listTasks();
  });
  // This also follows each write that the server takes, and each move of the network switch.
  addEventListener('focus', () => listTasks());
  byId('server-edit').addEventListener('focusin', () => listTasks());
  void listTasks(followed);
}
