/** What a path's last segment says of it. */

/** Files that are the same for every user. */
export const isCodeName = (path: string): boolean => /\.(wasm|m?js|css|woff2?|[ot]tf)$/i.test(path);

/** Images, sound, video and documents: never an API's data. */
export const isMediaName = (path: string): boolean =>
  /\.(pdf|(doc|xls|ppt)[xm]?|od[pst]|epub|png|jpe?g|gif|svg|web[mp]|avif|heic|ico|tiff?|mp[34]|m4[av]|og[agv]|opus|wav|flac|aac|mov)$/i.test(
    path,
  );

/** By known endings, since an app's routes have dots too: `/users/j.doe`, `/docs/v1.2`. */
export const isFileName = (path: string): boolean =>
  isCodeName(path) ||
  isMediaName(path) ||
  /\.(rtf|txt|md|[ct]sv|ics|vcf|\w*json|xml|ya?ml|zip|t?gz|[rt]ar|7z|dmg|exe|apk|bin|data?|db|sqlite|vtt|gl(b|tf))$/i.test(
    path,
  );

/** A bundler's hash of the contents: hexadecimal, or eight characters with a capital, and a digit amid letters. */
export const isHashedName = (path: string): boolean =>
  isCodeName(path) &&
  /[-./](?=[\w-]{1,6}?\d[a-zA-Z])([\da-f]{8,}|(?=[\w-]*[A-Z])[\w-]{8})(\.chunk|\.min)?\.\w+$/.test(
    path,
  );

/** Whether it is an image, a film or a document, as opposed to data or code. */
export const namesFile = ({ pathname }: URL): boolean =>
  isFileName(pathname) && !isCodeName(pathname) && !/\.\w*json$/i.test(pathname);
