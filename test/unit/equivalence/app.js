import { Killed } from '../model/platform/browser.js';
import { bytesOf, textOf } from '../model/platform/http-messages.js';
import { ORIGIN } from '../model/platform/worker-scope.js';
import { credentialsOf } from './credentials.js';
import { intentOf, resourceOf } from './intents.js';
import { nameOf } from './journal.js';
import { creatorOf } from './records.js';
import { requestFor } from './requests.js';
import { Screen } from './screen.js';

/** A read is stored after the app has it, and a kill in between would make Larder forget it. */
const STORING_MS = 300;
const BETWEEN_CALLS_MS = 4;

const answerOf = (error) => (error instanceof Killed ? 'killed' : `${error}`);

const isFromServer = ({ headers }) =>
  (headers.get('larder-source') ?? 'network') === 'network' && !+headers.get('larder-pending');

/** An app that knows nothing of Larder but transactions. It waits for each call's answer. */
export class App {
  #screens = new Map();
  #lastRead = 0;

  constructor(world) {
    Object.assign(this, world);
    for (const user of this.habits.users) this.#screens.set(user, new Screen(world));
  }

  get #screen() {
    return this.#screens.get(this.user);
  }

  async armKill(kill) {
    if (!kill) return;
    await this.scheduler.sleep(this.#lastRead + STORING_MS - this.scheduler.now);
    this.browser.killAt(kill.at, kill.after);
  }

  async restartWorker() {
    await this.scheduler.sleep(this.#lastRead + STORING_MS - this.scheduler.now);
    this.browser.kill();
  }

  async readList(resource) {
    const { rows, freshAt } = await this.#read(`/api/${resource}`);
    if (rows) this.#screen.showList(resource, rows, freshAt);
  }

  /** Loads each collection that it has not seen yet, or in which a write has gone wrong. */
  async catchUp() {
    for (const resource of [...this.#screen.outdated]) await this.readList(resource);
    return !this.#screen.outdated.size;
  }

  async write(step) {
    if (!(await this.catchUp())) return;
    if (step.opens && step.kind !== 'create') await this.#open(step);
    await this.armKill(step.kill);
    const write = this.#begin(step);
    if (!write) return;
    const { method, path, headers, body } = write.request;
    const init = { method, headers, body: JSON.stringify(body) };
    const reply = await this.browser.fetch(path, init).catch((error) => error);
    this.note?.(`  answer: ${reply.status ?? answerOf(reply)}`, ...described(reply));
    if (reply.status < 300) {
      write.gotServersReply = isFromServer(reply);
      const freshAt = write.gotServersReply ? write.made : undefined;
      this.#show(write, reply.body, reply.headers.get('etag'), freshAt);
    }
    await this.#end([write], reply.status ?? answerOf(reply));
  }

  /** Speaks as the page script does: stages each write, then commits them all. */
  async transaction({ changes, kill }) {
    if (!(await this.catchUp())) return;
    await this.armKill(kill);
    const writes = [];
    const staged = [];
    let answer = 200;
    try {
      for (const change of changes) {
        // In a batch, a second edit of a record could not have the lock or slug from the first.
        const edited = writes.map(({ target }) => creatorOf(target));
        const write = this.#begin(change, edited);
        if (!write) continue;
        writes.push(Object.assign(write, { transaction: writes }));
        const { method, path, headers, body } = write.request;
        const bytes = body && bytesOf(JSON.stringify(body));
        const sent = { method, url: ORIGIN + path, headers, body: bytes };
        const reply = await this.browser.call('stage', [...staged, sent]);
        staged.push({ ...sent, temporaryId: reply.temporaryId });
        this.#show(write, textOf(reply.body));
      }
      if (staged.length) await this.browser.call('commit', staged);
    } catch (error) {
      answer = answerOf(error);
    }
    this.note?.(`  transaction of ${writes.map(({ number }) => number)}: ${answer}`);
    await this.#end(writes, answer);
  }

  async #open(step) {
    const copy = this.#screen.pick(resourceOf(step), step.pick);
    if (!copy) return;
    const { rows: row, etag, freshAt } = await this.#read(`/api/${copy.resource}/${copy.key}`);
    if (row) this.#screen.showRecord(copy, row, etag, freshAt);
  }

  async #read(path) {
    this.browser.killAt();
    const began = this.journal.tick();
    const init = { headers: credentialsOf(this.user) };
    const reply = await this.browser.fetch(path, init).catch((error) => error);
    this.#lastRead = this.scheduler.now;
    this.note?.(`${this.user} reads ${path}: ${reply.status ?? reply}`, ...described(reply));
    if (reply.status !== 200) return {};
    const freshAt = isFromServer(reply) ? began : undefined;
    return { rows: JSON.parse(reply.body), etag: reply.headers.get('etag'), freshAt };
  }

  #begin(change, except) {
    const { journal, habits, user } = this;
    const { kind, pick, flag, alwaysMeets } = change;
    const resource = resourceOf(change);
    const copy = kind === 'create' ? undefined : this.#screen.pick(resource, pick, except);
    const list = this.#screen.pick('lists', kind === 'create' ? 0 : +flag);
    if (!list || (kind !== 'create' && !copy)) return undefined;
    const write = journal.begin({ user, kind, resource, copy, target: copy?.handle, alwaysMeets });
    Object.assign(write, intentOf(change, write.number, copy, list.handle, habits));
    write.request = requestFor(write, copy, list.key, habits);
    const { method, path, body, ifMatch } = write.request;
    write.list = body?.list && this.#screen.handleOf('lists', body.list);
    write.made = journal.tick();
    write.madeMs = this.scheduler.now;
    this.note?.(`${nameOf(write)}: ${method} ${path}`, JSON.stringify(body), ifMatch);
    return write;
  }

  #show(write, text, etag, freshAt) {
    const { kind, copy } = write;
    if (kind === 'delete') this.#screen.remove(copy);
    else if (kind === 'create') this.#screen.showCreated(write, JSON.parse(text), etag, freshAt);
    else if (!text) this.#screen.outdated.add(write.resource);
    else if (kind !== 'bump')
      this.#screen.showRecord(copy, JSON.parse(text), etag ?? copy.etag, freshAt);
  }

  async #end(writes, answer) {
    for (const write of writes) {
      Object.assign(write, { answer, answered: this.journal.tick() });
      if (!(answer < 300)) this.#screen.outdated.add(write.resource);
    }
    await this.scheduler.sleep(BETWEEN_CALLS_MS);
  }
}

const described = ({ headers, body }) => [
  headers?.get('larder-source'),
  headers?.get('etag'),
  body,
];
