/** How a server that has a URL for each record is read. */
import type { PendingChange } from '../../../../src/backends/rest/changes.js';
import { contextOf, keyOf, userOf, withKey } from '../../../repositories/query.js';
import type { Query } from '../../../repositories/repository.js';
import { isOwnRequest } from '../../../repositories/request-context.js';
import { storedHeaders } from '../../../repositories/responses.js';
import { keyFor, makeKey } from '../../../storage/entries/key.js';
import type { BackendReads } from '../../backend.js';
import type { Resource } from '../../resource.js';
import { currentAnswer, localAnswer } from './answers.js';
import { relatedTo } from './links.js';
import { isBeneathNewRecord } from './list-outcome.js';
import type { RecordParts } from '../parts.js';
import { noteReply } from '../replies.js';
import { createSpotCheck } from './spot-checks.js';
import { keeperOf, writerAt } from '../writes/viewers.js';

export function restReads(parts: RecordParts): BackendReads {
  const { identity, catalog, pending, variants } = parts;

  /** Priming asks as the app does. Its own requests, and a replay's, say nothing of that. */
  function noteHeaders(query: Query, resource: Resource): void {
    if (isOwnRequest(contextOf(query))) return;
    const { headers } = query.request;
    resource.readWith = Object.keys(variants.askedBy(headers))
      .filter((name) => !identity.isCredential(name))
      .map((name) => [name, headers.get(name)!]);
  }

  return {
    source: (network) => network,
    idleHeaders: [],
    keyed(query) {
      const place = catalog.locate(query.url)!;
      noteHeaders(query, place.resource);
      if (!place.resource.config.public) return query;
      // A public resource's replies are kept once, whoever asks.
      const user = keeperOf(parts, place, userOf(query));
      return withKey({ ...query, user: user.text }, keyFor(user, keyOf(query)));
    },
    keyedFor(write, url) {
      // Reads are told apart by their headers, and a write's are not those of a read.
      const request = new Request(url, { headers: catalog.locate(url)!.resource.readWith });
      return withKey({ ...write, url, request }, makeKey(userOf(write), url));
    },
    sourcesOf(query) {
      const [place, user] = [catalog.locate(query.url)!, userOf(query)];
      const related = relatedTo(parts, place).flatMap((one) => one.place ?? []);
      const embedded = related.map((other) => ({
        place: other,
        writer: writerAt(parts, place, user),
      }));
      return [{ place, writer: user }, ...embedded];
    },
    localAnswer: (query) => localAnswer(parts, query),
    withWrites(query, answer, body) {
      const { response, time = Date.now() } = answer;
      const headers = storedHeaders(response, body, identity.isCredential);
      const own = {
        key: keyOf(query),
        url: query.url.href,
        time,
        status: response.status,
        headers,
        body,
      };
      return currentAnswer(parts, query, catalog.locate(query.url)!, own, () => answer);
    },
    isAwaited(query) {
      const [place, user] = [catalog.locate(query.url)!, userOf(query)];
      const makesIt = ({ kind, id }: PendingChange) =>
        id === place.id && (kind === 'create' || kind === 'replace');
      return isBeneathNewRecord(parts, place, user) || pending.changes(user, place).some(makesIt);
    },
    noting(source) {
      const spotCheck = createSpotCheck(parts, source);
      return (...reply) => noteReply(parts, spotCheck, ...reply);
    },
  };
}
