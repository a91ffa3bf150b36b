// Django's sessions, its sign-in form and its CSRF check, with REST framework's 403.
/* global app */
import { serveDjango, submitSignIn } from '../django.js';
import { resources } from '../notes.js';

export const django = {
  page: 'django.js',
  async start({ site }) {
    const { notes, expire, close } = await serveDjango(site);
    return {
      resources,
      notes,
      close,
      expireSessions: expire,
      async signIn(tab, user) {
        await submitSignIn(tab, site.url('/accounts/login/'), user);
        await tab.waitFor(() => app.ready);
        await tab.evaluate((user) => app.signIn(user), user);
      },
    };
  },
};
