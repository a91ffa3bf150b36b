import { createError, defineEventHandler, getCookie, getRouterParam } from 'h3';

export default defineEventHandler((event) => {
  const user = getCookie(event, 'user');
  if (!user) throw createError({ statusCode: 401 });
  return { title: `Note ${getRouterParam(event, 'id')}`, user };
});
