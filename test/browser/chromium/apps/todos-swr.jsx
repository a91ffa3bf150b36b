import { createRoot } from 'react-dom/client';
import { swrConfig } from 'recipe';
import useSWR, { SWRConfig } from 'swr';
import { request, TodosView } from './todos-view.jsx';

function App() {
  const todos = useSWR('/api/todos', request);
  const config = useSWR('/api/config', request);
  return <TodosView todos={todos.data} config={config.data} />;
}

createRoot(document.getElementById('root')).render(
  <SWRConfig value={swrConfig}>
    <App />
  </SWRConfig>,
);
