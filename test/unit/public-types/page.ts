import { connect } from '../../../src/page/index.js';
import { exactly } from './exactly.js';

interface Todo {
  id: number;
  title: string;
}

const larder = connect();
const todos = larder.repository<Todo>('todos');

exactly<Todo[]>()(await todos.list({ done: false, id: [1, 2] }), true);
exactly<Todo>()(await todos.get(1), true);
exactly<Todo>()(await todos.create({ title: 'New' }), true);
exactly<Todo>()(await todos.update(1, { title: 'Edited' }), true);
todos.watch(1, (todo) => exactly<Todo | undefined>()(todo, true));
todos.watch({}, (list) => exactly<Todo[]>()(list, true));
// @ts-expect-error A title is text.
void todos.update(1, { title: 7 });
// @ts-expect-error A to-do has no such field.
void todos.create({ colour: 'red' });

larder.on('progress', ({ done }) => exactly<number>()(done, true));
larder.on('updated', ({ resource }) => exactly<string | undefined>()(resource, true));
const unsubscribe = larder.on('status', console.log);
exactly<() => void>()(unsubscribe, true);
// @ts-expect-error There is no such event.
larder.on('altered', console.log);

void window.larder?.status().then(({ pending }) => pending.toFixed());
