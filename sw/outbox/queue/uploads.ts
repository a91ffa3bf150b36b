/** The files in a write's body. While it waits they are shown from there, so they last exactly as long as it does. */
import { typeOf } from '../../../src/core/http/messages.js';

export interface Part {
  /** Its name in the form; empty for a body that is the file. */
  name: string;
  file: Blob;
  fileName: string;
}

const isMultipart = (type: string) => /^multipart\/form-data/i.test(type);
const isData = (type: string) => /json|urlencoded|graphql|^text\/plain|^multipart\//i.test(type);

/** In the order in which they were sent. Rejects for a form that is malformed. */
export async function partsIn(headers: Headers, body: ArrayBuffer | undefined): Promise<Part[]> {
  const type = typeOf({ headers });
  if (!body?.byteLength) return [];
  if (!isMultipart(type))
    return isData(type) ? [] : [{ name: '', file: new Blob([body], { type }), fileName: '' }];
  const form = await new Response(body, { headers: { 'content-type': type } }).formData();
  // An input with nothing chosen sends an empty file.
  return [...form].flatMap(([name, file]) =>
    typeof file === 'string' || !file.size ? [] : { name, file, fileName: file.name },
  );
}

/** A user's own file may come from anywhere, so it runs no script in the app's origin. */
export const responseWith = ({ file }: Part, headers: Record<string, string> = {}): Response =>
  new Response(file, {
    headers: {
      'content-type': file.type || 'application/octet-stream',
      'content-length': `${file.size}`,
      'x-content-type-options': 'nosniff',
      ...(/xml|html/i.test(file.type) && { 'content-security-policy': 'sandbox' }),
      ...headers,
    },
  });
