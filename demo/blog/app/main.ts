import { byId, html } from '../../ui/html.js';
import type { Person } from '../contract.js';
import { get, session } from './api.js';
import { attempt, ignoreSecondClick, link, row } from './controls.js';
import { personPage, settings, signIn } from './people.js';
import { editPost, newPost, postList, postPage } from './posts.js';

function screenAt(route: URL, me: Person): Node[] | Promise<Node[]> {
  const [, kind, name = ''] = route.pathname.split('/');
  switch (kind) {
    case 'feed':
      return postList('/posts/feed', route);
    case 'tags':
      return postList('/posts', route, decodeURIComponent(name));
    case 'posts':
      return postPage(name, me);
    case 'new':
      return newPost();
    case 'edit':
      return editPost(name);
    case 'people':
      return personPage(name, me, route);
    case 'settings':
      return settings(me);
    default:
      return postList('/posts', route);
  }
}

async function draw(): Promise<void> {
  const title = html('h1', {}, 'Kitchen notes');
  const main = html('main');
  if (!session.token()) return byId('app').replaceChildren(title, signIn());
  const { user: me } = await get<{ user: Person }>('/users/me');
  const menu = row(
    link('/', 'All posts'),
    link('/feed', 'Feed'),
    link('/new', 'Write'),
    link('/settings', me.displayName),
  );
  byId('app').replaceChildren(title, html('nav', {}, menu), main);
  main.append(...(await screenAt(new URL(location.hash.slice(1), location.origin), me)));
}

addEventListener('click', ignoreSecondClick, true);
addEventListener('popstate', () => void attempt(draw));
void attempt(draw);
