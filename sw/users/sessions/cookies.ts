/** Whether the browser sends the site's cookies with it, which a worker cannot see. */
export const mayCarryCookies = ({ credentials, url }: Request): boolean =>
  credentials === 'include' || (credentials !== 'omit' && url.startsWith(`${location.origin}/`));
