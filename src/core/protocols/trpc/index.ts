/** tRPC over HTTP. A batch has its procedures in the path, joined by commas, and its inputs by index. */
import { field, isRow, parseJson, plainJson, printJson, type Json } from '../../json.js';
import { inOrder, withParameterInOrder } from '../canonical.js';
import type { ProtocolCall, Protocol, CallResult, Target } from '../protocol.js';
import { statusOfError } from './errors.js';
import { joinStreams, resultsInStream, streamOf } from './stream.js';
import { isWrapped, unwrapped, wrapped } from './superjson.js';

const isItem = (item: Json | undefined): boolean =>
  isRow(field(item, 'result')) || !!field(item, 'error');

export const trpc: Protocol = ({ method, url: href, body, headers }, isDeclared) => {
  const url = new URL(href);
  const isQuery = method === 'GET';
  const isBatch = url.searchParams.get('batch') === '1';
  if (!/^(GET|POST)$/.test(method) || !(isBatch || isDeclared || url.pathname.includes('/trpc/')))
    return undefined;
  const isStream = ['trpc-accept', 'accept'].some(
    (name) => headers.get(name) === 'application/jsonl',
  );
  const folder = url.pathname.replace(/[^/]*$/, '');
  const names = url.pathname.slice(folder.length).split(/,|%2C/i);
  const given = parseJson(isQuery ? url.searchParams.get('input') : body);
  const isIndex = (key: string) => /^\d+$/.test(key) && +key < names.length;
  if (isBatch ? !isRow(given) || !Object.keys(given).every(isIndex) : names.length > 1)
    return undefined;
  const inputs = names.map((_, i) => (isBatch ? field(given, `${i}`) : given));
  // A form does not show the transformer, and a wrapped result is a success with one or without.
  const isSuperjson =
    inputs.every(isWrapped) || /form-data|octet-stream/.test(headers.get('content-type') ?? '');

  function only(indexes: number[]): Target {
    const input = printJson({ ...indexes.map((i) => inputs[i]) });
    const target = new URL(url);
    target.pathname = folder + indexes.map((i) => names[i]).join();
    if (!isQuery) return { url: target.href, body: input };
    target.search = url.search.replace(/([?&]input=)[^&]*/, `$1${encodeURIComponent(input)}`);
    return { url: target.href };
  }

  const textOf = (item: unknown) => printJson(isBatch ? [item] : item);

  function resultOf(item: Json): CallResult {
    const error = field(item, 'error');
    const data = field(field(item, 'result'), 'data');
    return {
      status: error ? statusOfError(error) : 200,
      data: isSuperjson ? unwrapped(data) : data,
      text: textOf(item),
    };
  }

  const callOf = (name: string, i: number): ProtocolCall => ({
    isQuery,
    mutations: isQuery ? [] : [name],
    alone: isBatch ? only([i]) : { url: href, body },
    identity() {
      if (isQuery) return { url: withParameterInOrder(this.alone.url, 'input') };
      const input = parseJson(this.alone.body);
      return input ? { ...this.alone, body: printJson(inOrder(input)) } : this.alone;
    },
    queuedResult(declared) {
      const input = isSuperjson ? unwrapped(inputs[i]) : inputs[i];
      const data = declared(name, input && plainJson(input)) ?? null;
      const text = isStream
        ? streamOf(data, isSuperjson)
        : textOf({ result: { data: isSuperjson ? wrapped(data) : data } });
      return { status: 200, data: parseJson(printJson(data)), text };
    },
  });

  return {
    isBatch,
    list: names.map(callOf),
    only,
    resultsIn(text) {
      const reply = parseJson(text);
      // One error may stand for the whole request.
      const isOne = !isBatch || !!field(reply, 'error');
      const items = isOne ? names.map(() => reply!) : reply;
      if (Array.isArray(items) && items.length === names.length && items.every(isItem))
        return items.map(resultOf);
      return isStream ? resultsInStream(text, names.length) : undefined;
    },
    join(texts) {
      if (isStream) return joinStreams(texts);
      return isBatch ? `[${texts.map((text) => text.trim().slice(1, -1))}]` : texts[0]!;
    },
  };
};
