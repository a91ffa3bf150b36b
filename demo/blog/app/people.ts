import { counted, html } from '../../ui/html.js';
import type { Person } from '../contract.js';
import { call, get, session } from './api.js';
import { button, form, go, row } from './controls.js';
import { postList } from './posts.js';

function heading({ name, displayName, followers, following }: Person, me: Person): HTMLElement {
  const toggle = button(following ? 'Unfollow' : 'Follow', async () => {
    const { user } = await call<{ user: Person }>(
      following ? 'DELETE' : 'POST',
      `/users/${name}/follow`,
    );
    made.replaceWith(heading(user, me));
  });
  const made = row(
    html('h2', {}, displayName),
    html('span', {}, counted(followers, 'follower')),
    name === me.name ? '' : toggle,
  );
  return made;
}

export async function personPage(name: string, me: Person, route: URL): Promise<Node[]> {
  const [{ user }, posts] = await Promise.all([
    get<{ user: Person }>(`/users/${name}`),
    postList(`/users/${name}/posts`, route),
  ]);
  return [heading(user, me), ...posts];
}

export const settings = (me: Person): Node[] => [
  form({ Name: me.displayName }, 'Save', async ({ Name: displayName }) => {
    await call('PATCH', `/users/${me.name}`, { user: { displayName } });
    go(`/people/${me.name}`);
  }),
  button('Sign out', async () => {
    // Whether or not the server hears of it, this device must forget the user.
    await call('POST', '/logout', {}).catch(console.warn);
    session.end();
    go('/');
  }),
];

export const signIn = (): HTMLElement =>
  row(
    ...['baker', 'gardener'].map((name) =>
      button(`Sign in as the ${name}`, async () => {
        session.begin((await call<{ token: string }>('POST', '/login', { user: { name } })).token);
        go('/');
      }),
    ),
  );
