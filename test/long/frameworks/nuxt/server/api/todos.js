import { defineEventHandler, readBody, setResponseStatus } from 'h3';

const todos = [{ id: 1, title: 'Flour' }];

export default defineEventHandler(async (event) => {
  if (event.method === 'GET') return todos;
  const { title } = await readBody(event);
  todos.push({ id: todos.length + 1, title });
  setResponseStatus(event, 201);
  return todos.at(-1);
});
