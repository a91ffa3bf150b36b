import { ownerName } from '../marks.js';
import { serveNotes } from '../notes.js';

/** Notes for a cookie session, in the tenant that a header names. `emailOf` may give nothing. */
export const serveTenantNotes = (site, emailOf) =>
  serveNotes(site, async ({ headers }) => {
    const email = await emailOf(headers);
    return email && ownerName({ user: email.split('@')[0], tenant: headers['x-tenant'] });
  });
