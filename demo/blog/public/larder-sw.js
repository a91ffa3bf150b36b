importScripts('larder/worker.js');

// This server ignores idempotency keys, so look for a create whose reply was lost.
const offline = { prime: true, writes: 'queue', onUnsure: 'look-first' };
const me = async ({ read }) => (await read('/api/users/me'))?.user;
const like = (by) => (post) => ({ liked: by > 0, likes: post.likes + by });
const follow = (by) => (user) => ({ following: by > 0, followers: user.followers + by });

const posts = {
  ...offline,
  url: '/api/posts',
  id: 'slug',
  order: 'newest-first',
  dialect: {
    filters: { tag: ['eq', 'tags'] },
    paging: { page: 'page', defaultSize: 3, pastEnd: 'empty' },
    list: { posts: '$rows', postsCount: '$total' },
  },
  // Other URLs that list posts, and which posts each has.
  lists: {
    '/api/posts/feed': (post) => post.author.following,
    '/api/users/:name/posts': (post, { name }) => post.author.name === name,
  },
  relations: { author: 'users' },
  actions: { 'POST like': like(1), 'DELETE like': like(-1) },
  // What the server fills in, so that a new post shows whole before it is sent.
  async defaults(write) {
    const slug = write.body.title.toLowerCase().replace(/\W+/g, '-');
    return { slug, author: await me(write), likes: 0, liked: false };
  },
};

const comments = {
  ...offline,
  url: '/api/posts/:post/comments',
  relations: { author: 'users' },
  defaults: async (write) => ({ author: await me(write) }),
  // The app reads them without its token, and writes them with it.
  public: true,
};

const users = {
  ...offline,
  url: '/api/users',
  id: 'name',
  actions: { 'POST follow': follow(1), 'DELETE follow': follow(-1) },
};

larder.start({ resources: { posts, comments, users } });
