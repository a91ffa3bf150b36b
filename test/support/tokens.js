const encoded = (value) => Buffer.from(JSON.stringify(value)).toString('base64url');

export const jwt = (sub, claims) =>
  `${encoded({ alg: 'HS256' })}.${encoded({ iss: 'test', sub, ...claims })}.signature`;
