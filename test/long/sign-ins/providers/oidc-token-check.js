// The API's side of OAuth. oauth4webapi checks the token and its DPoP proof, and this adds what
// needs a memory: a proof is good once, and only with the present nonce.
import { randomUUID } from 'node:crypto';
import { decodeJwt } from 'jose';
import * as oauth from 'oauth4webapi';

export function createTokenCheck({ site, metadata, keys, usesDpop }) {
  const spent = new Set();
  let nonce = randomUUID();

  const validate = ({ method, headers, originalUrl }) =>
    oauth.validateJwtAccessToken(
      metadata,
      new Request(site.url(originalUrl), { method, headers }),
      site.url('/api'),
      {
        requireDPoP: usesDpop,
        [oauth.allowInsecureRequests]: true,
        // The API has the provider's keys, whatever becomes of the browser's network.
        [oauth.customFetch]: async () => Response.json(keys),
      },
    );

  function proofError({ headers }) {
    const proof = decodeJwt(headers.dpop);
    if (spent.has(proof.jti)) return 'invalid_dpop_proof';
    spent.add(proof.jti);
    return proof.nonce === nonce ? undefined : 'use_dpop_nonce';
  }

  return {
    /** Nothing for a request that is turned away, whose reply then has the challenge. */
    async claimsOf(request) {
      const claims = await validate(request).catch(() => undefined);
      const isGood = claims && !spent.has(claims.jti);
      const error = isGood ? usesDpop && proofError(request) : 'invalid_token';
      if (usesDpop) request.res.set('DPoP-Nonce', nonce);
      if (!error) return claims;
      request.res.set('WWW-Authenticate', `${usesDpop ? 'DPoP' : 'Bearer'} error="${error}"`);
    },

    /** Turns these tokens away before their `exp`, so that no test waits for a clock. */
    expire(tokenIds) {
      for (const id of tokenIds) spent.add(id);
      nonce = randomUUID();
    },
  };
}
