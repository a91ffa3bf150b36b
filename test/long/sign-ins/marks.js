// Each note and display name says whose it is, so that it can be recognised wherever it shows.

export const USERS = ['ann', 'ben'];
export const TENANTS = ['north', 'south'];
export const GUEST = { user: 'guest' };

/** A note has a tenant, and a display name has none. */
export const mark = ({ user, tenant }, serial) =>
  tenant ? `by-${user}-in-${tenant}-${serial}` : `by-${user}-${serial}`;

export const marksIn = (value) =>
  [...JSON.stringify(value ?? '').matchAll(/by-([a-z]+)(?:-in-([a-z]+))?-\d+/g)].map(
    ([text, user, tenant]) => ({ text, user, tenant }),
  );

/** How the servers name a user in a tenant. */
export const ownerName = ({ user, tenant }) => (tenant ? `${user}@${tenant}` : user);

export const accountOf = (user) => ({
  email: `${user}@example.com`,
  password: `password of ${user}`,
  name: mark({ user }, 0),
});
