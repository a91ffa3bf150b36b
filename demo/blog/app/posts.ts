import { counted, html } from '../../ui/html.js';
import { PAGE_SIZE, type Comment, type Person, type Post, type PostList } from '../contract.js';
import { call, get, getPublic } from './api.js';
import { button, form, go, link, row } from './controls.js';

function card(post: Post): HTMLElement {
  const { slug, title, body, author, tags, likes, liked } = post;
  const made = html(
    'article',
    {},
    html('h2', {}, link(`/posts/${slug}`, title)),
    html('p', {}, body),
    row(
      link(`/people/${author.name}`, author.displayName),
      ...tags.map((tag) => link(`/tags/${encodeURIComponent(tag)}`, `#${tag}`)),
      html('span', {}, counted(likes, 'like')),
      button(liked ? 'Unlike' : 'Like', async () => {
        const reply = await call<{ post: Post }>(liked ? 'DELETE' : 'POST', `/posts/${slug}/like`);
        made.replaceWith(card(reply.post));
      }),
    ),
  );
  return made;
}

/** One page of the list at `path`, with links to the others. */
export async function postList(path: string, route: URL, tag?: string): Promise<Node[]> {
  const page = route.searchParams.get('page') ?? '1';
  const query = new URLSearchParams({ ...(tag && { tag }), page });
  const { posts, postsCount } = await get<PostList>(`${path}?${query}`);
  const pages = Array.from({ length: Math.ceil(postsCount / PAGE_SIZE) }, (_, i) => `${i + 1}`);
  const links = pages.map((number) =>
    number === page
      ? html('b', {}, `Page ${number}`)
      : link(`${route.pathname}?page=${number}`, `Page ${number}`),
  );
  return [...posts.map(card), row(html('span', {}, counted(postsCount, 'post')), ...links)];
}

function commentRow(path: string, { id, text, author }: Comment, me: Person): HTMLElement {
  const remove = button('Remove', async () => {
    await call('DELETE', `${path}/${id}`);
    go();
  });
  return row(
    html('b', {}, author.displayName),
    html('span', {}, text),
    author.name === me.name ? remove : '',
  );
}

export async function postPage(slug: string, me: Person): Promise<Node[]> {
  const path = `/posts/${slug}/comments`;
  const [{ post }, { comments }] = await Promise.all([
    get<{ post: Post }>(`/posts/${slug}`),
    getPublic<{ comments: Comment[] }>(path),
  ]);
  const thread = html('section', {}, ...comments.map((one) => commentRow(path, one, me)));
  const remove = button('Delete', async () => {
    await call('DELETE', `/posts/${slug}`);
    go('/');
  });
  return [
    card(post),
    ...(post.author.name === me.name ? [row(link(`/edit/${slug}`, 'Edit'), remove)] : []),
    thread,
    form({ Comment: '' }, 'Add', async ({ Comment: text }) => {
      const { comment } = await call<{ comment: Comment }>('POST', path, { comment: { text } });
      thread.append(commentRow(path, comment, me));
    }),
  ];
}

async function save(method: string, path: string, fields: Partial<Post>): Promise<void> {
  const { post } = await call<{ post: Post }>(method, path, { post: fields });
  go(`/posts/${post.slug}`);
}

export const newPost = (): Node[] => [
  form(
    { Title: '', Text: '', Tags: '' },
    'Publish',
    ({ Title, Text, Tags }) =>
      save('POST', '/posts', { title: Title, body: Text, tags: Tags.match(/\w+/g) ?? [] }),
    ['Tags'],
  ),
];

export async function editPost(slug: string): Promise<Node[]> {
  const { post } = await get<{ post: Post }>(`/posts/${slug}`);
  return [
    form({ Title: post.title, Text: post.body }, 'Save', ({ Title, Text }) =>
      save('PUT', `/posts/${slug}`, { title: Title, body: Text }),
    ),
  ];
}
