/** The ways in which a server says that it does not know who is asking. */
import { isSignInPage } from './sign-paths.js';

/** Django REST framework says it with a 403, since it has no scheme to name in a 401. */
const ASKS_TO_SIGN_IN =
  /not[ _]authenticated|unauthenticated|credentials were not provided|(must|please) (be )?(log|sign)(ged|ed)?[ -]?in|(login|authentication)[ _]required|session (has )?expired/i;

/** A captive portal's sign-in is the network's, and not the app's. */
export const isSignInRedirect = (url: string): boolean => isSignInPage(url) && !/portal/i.test(url);

/** As far as can be told without the body. */
export const mayTurnAway = (request: Request, response: Response): boolean =>
  response.status === 401 ||
  response.status === 403 ||
  (response.redirected && isSignInRedirect(response.url) && !isSignInPage(request.url));

export const turnsAway = (request: Request, response: Response, text = ''): boolean =>
  mayTurnAway(request, response) &&
  (response.status !== 403 || ASKS_TO_SIGN_IN.test(text.slice(0, 1000)));
