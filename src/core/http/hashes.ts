export const utf8 = (text: string): ArrayBuffer =>
  new TextEncoder().encode(text).buffer as ArrayBuffer;

/** One character for each byte, which is how text is found in a body that may be binary. */
export function byteText(bytes: ArrayBuffer): string {
  let text = '';
  for (let at = 0; at < bytes.byteLength; at += 8192) {
    text += String.fromCharCode(
      ...new Uint8Array(bytes, at, Math.min(8192, bytes.byteLength - at)),
    );
  }
  return text;
}

/** The first 128 bits of SHA-256, in hexadecimal. */
export async function digest(data: string | ArrayBuffer): Promise<string> {
  const hash = await crypto.subtle.digest('SHA-256', typeof data === 'string' ? utf8(data) : data);
  return [...new Uint8Array(hash, 0, 16)]
    .map((byte) => byte.toString(16).padStart(2, '0'))
    .join('');
}

/** 64-bit FNV-1a, for short text where the answer cannot be waited for. It separates no users. */
export function fingerprint(text: string): string {
  let hash = 0xcbf29ce484222325n;
  for (const letter of text) {
    hash = BigInt.asUintN(64, (hash ^ BigInt(letter.codePointAt(0)!)) * 0x100000001b3n);
  }
  return hash.toString(36);
}

export function sameBytes(a: ArrayBuffer, b: ArrayBuffer): boolean {
  if (a.byteLength !== b.byteLength) return false;
  const words = a.byteLength >> 2;
  const [x, y] = [new Int32Array(a, 0, words), new Int32Array(b, 0, words)];
  for (let i = 0; i < words; i++) if (x[i] !== y[i]) return false;
  return byteText(a.slice(words * 4)) === byteText(b.slice(words * 4));
}
