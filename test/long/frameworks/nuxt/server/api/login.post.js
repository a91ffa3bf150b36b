import { defineEventHandler, readBody, setCookie } from 'h3';

export default defineEventHandler(async (event) => {
  setCookie(event, 'user', (await readBody(event)).user, { httpOnly: true });
  return {};
});
