import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { request as httpRequest } from 'node:http';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

/** Debian's packages are for its own Python, which need not be the first on the path. */
const python = process.env.LARDER_PYTHON ?? '/usr/bin/python3';
const script = fileURLToPath(new URL('django-app.py', import.meta.url));

/** Puts Django behind the site's `/api` and `/accounts`. */
export async function serveDjango(site) {
  const child = spawn(python, [script, join(site.dir, 'django.sqlite')]);
  let errors = '';
  child.stderr.on('data', (text) => (errors += text));
  const [printed] = await Promise.race([once(child.stdout, 'data'), once(child, 'close')]);
  if (child.exitCode !== null)
    throw new Error(`Django did not start. Install python3-djangorestframework.\n${errors}`);
  const port = Number(`${printed}`);

  site.handle(/^\/(api|accounts)\//, (request, response) => {
    const { method, url: path, headers } = request;
    const forwarded = httpRequest({ host: '127.0.0.1', port, method, path, headers }, (reply) =>
      reply.pipe(response.writeHead(reply.statusCode, reply.headers)),
    );
    request.pipe(forwarded.on('error', () => response.destroy()));
  });

  const ask = async (path) => (await fetch(`http://127.0.0.1:${port}/test/${path}`)).json();
  return { notes: () => ask('notes'), expire: () => ask('expire'), close: () => child.kill() };
}

/** Fills in Django's form at `url`, and waits until it has led back to the app. */
export async function submitSignIn(tab, url, name) {
  await tab.goto(url);
  await tab.evaluate((name) => {
    const [form] = document.forms;
    form.username.value = name;
    form.password.value = `password of ${name}`;
    setTimeout(() => form.submit());
  }, name);
  await tab.waitFor(() => location.pathname === '/' && larder.ready);
}
