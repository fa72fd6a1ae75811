// Control codes, line separators and the marks that reverse the direction of text.
const UNPRINTABLE = /[\x00-\x1f\x7f-\x9f\u061c\u200e\u200f\u2028-\u202e\u2066-\u2069]/g;

function spelledOut(char: string): string {
  if (char === '\t') return ' ';
  const code = char.charCodeAt(0);
  return code < 0x100 ? `\\x${code.toString(16).padStart(2, '0')}` : `\\u${code.toString(16).padStart(4, '0')}`;
}

/** One line that a terminal can only print, never obey. */
export function printable(text: string): string {
  return text.replace(UNPRINTABLE, spelledOut);
}

/** Like `printable`, but line ends and tabs stay. */
export function printableLines(text: string): string {
  return text
    .replaceAll('\r\n', '\n')
    .replace(UNPRINTABLE, (char) => ('\n\t'.includes(char) ? char : spelledOut(char)));
}

/** JSON.stringify leaves the 8-bit control codes raw, and some terminals obey them. */
export function printableJson(value: unknown, indent = 2): string {
  const json = JSON.stringify(value, null, indent);
  // Both tests are many times quicker than the search that they spare.
  if (Buffer.byteLength(json) === json.length && !json.includes('\x7f')) return json;
  return json.replace(/[\x7f-\x9f]/g, (char) => `\\u00${char.charCodeAt(0).toString(16)}`);
}
