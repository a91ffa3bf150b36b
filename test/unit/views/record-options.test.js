import { expect, test } from 'vitest';
import { checkConfig } from '../../../src/core/config/check.js';

const check = (options) => () =>
  checkConfig({
    resources: {
      posts: { url: '/api/posts', ...options },
      notes: { url: '/api/teams/:team/notes' },
    },
  });

test.each([
  [{ order: 'createdAt desc' }, /posts\.order: "createdAt desc" is not an order\. Write/],
  [{ defaults: [] }, /posts\.defaults: an array is not an object of fields/],
  [{ actions: { like: {} } }, /posts\.actions: "like" is not an action\. .*"POST like"/],
  [{ actions: { 'POST /api/posts/:post/like': {} } }, /is not an action/],
  [{ actions: { 'POST like': true } }, /actions\.POST like: true is not the fields/],
  [
    { relations: { author: 'user' } },
    /relations\.author: "user" is not allowed\. .*"posts", "notes"/,
  ],
  [{ relations: { note: 'notes' } }, /relations\.note: .* It needs \/:team/],
  [{ lists: ['/api/feed'] }, /posts\.lists: an array is not an object/],
  [{ lists: { feed: true } }, /posts\.lists: "feed" is not a URL/],
  [{ put: 'merge' }, /posts\.put: .*"keeps", "drops"/],
])('%j is refused with its fix', (options, message) => expect(check(options)).toThrow(message));
