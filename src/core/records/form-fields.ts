/** A form sends only text. This gives its fields the types that the records have. */
import { field, isRow, Digits, parseJson, type Json, type Row } from '../json.js';

/** `undefined` where the server's reading of the text cannot be told. */
function typed(texts: string[], like: Json | undefined): Json | undefined {
  if (Array.isArray(like))
    return isRow(like[0]) ? undefined : texts.map((text) => typed([text], like[0]) ?? text);
  // A hidden field before a checkbox gives it a value when it is not ticked.
  const text = texts.at(-1)!;
  if (typeof like === 'boolean') {
    if (/^(true|1|on|yes)$/i.test(text)) return true;
    return /^(false|0|off|no|)$/i.test(text) ? false : undefined;
  }
  if (typeof like === 'number' || like instanceof Digits)
    return /^-?(0|[1-9]\d*)(\.\d+)?$/.test(text) ? parseJson(text) : undefined;
  return isRow(like) ? undefined : text;
}

/** By the name of each field, its texts. A form may wrap its record, as in `todo[title]`. */
export function formTexts(entries: [string, string][]): Map<string, string[]> {
  const texts = new Map<string, string[]>();
  for (const [name, text] of entries) {
    const own = name
      .replace(/\[\]$/, '')
      .replace(/^\w+\[(\w+)\]$/, (whole, inner: string) =>
        entries.every(
          ([other]) =>
            other.startsWith(whole.split('[')[0]!) || /^_|token|^(utf8|commit)$/.test(other),
        )
          ? inner
          : whole,
      );
    texts.set(own, [...(texts.get(own) ?? []), text]);
  }
  return texts;
}

/** `examples` are records of the same kind, the likest first. */
export function formRecord(texts: Map<string, string[]>, examples: Row[]): Row {
  return Object.fromEntries(
    [...texts].flatMap(([name, values]) => {
      const like = field(
        examples.find((row) => field(row, name) != null),
        name,
      );
      const value = typed(values, like);
      return value === undefined ? [] : [[name, value]];
    }),
  );
}
