// Tells a file that is no config at all from a config in an odd encoding. Only the file's start is looked at.
import { isUtf8 } from 'node:buffer';

const SAMPLE_BYTES = 4096;

const SIGNATURES = [
  /^\0GITCRYPT/,
  /^VimCrypt~/,
  /^b0(?:VIM|nano) /,
  /^age-encryption\.org\//,
  /^\$ANSIBLE_VAULT;/,
  // openssl enc, raw and in Base64, which transcrypt uses.
  /^(?:Salted__|U2FsdGVkX1)/,
  /^\s*-----BEGIN (?:PGP MESSAGE|AGE ENCRYPTED FILE|[A-Z ]*PRIVATE KEY)-----/,
  // sops
  /^\{\s*"data": ?"ENC\[/,
];

const NOT_PLAIN = /[^\t\r\n -~]/;
const CONTROL = /[\x00-\x08\x0e-\x1f\x7f]/;
// The blanks include those that `decode` repairs: no-break spaces and a byte-order mark.
const LINE_START = /^(?:[ \t\xa0]|\xc2\xa0|\xe2\x80[\x87\xaf]|\xef\xbb\xbf)*(?:(#)|[A-Za-z\d]{4,}[ \t=\xa0\xc2\xe2]|$)/;

function isGarbled(line: string, wasUtf16: boolean): boolean {
  const [start, comment] = LINE_START.exec(line) ?? [];
  if (start !== undefined && !comment) return false;
  const hasControl = CONTROL.test(line);
  // Any bytes at all make valid text when they are taken for UTF-16.
  const isUndecodable = wasUtf16 ? NOT_PLAIN.test(line) : !isUtf8(Buffer.from(line, 'latin1'));
  return comment ? hasControl && isUndecodable : hasControl || isUndecodable;
}

/** Encrypted or binary. A config with a few stray bytes is neither: ssh reads its other lines. */
export function looksBinary(content: Buffer, wasUtf16: boolean): boolean {
  const start = content.toString('latin1', 0, SAMPLE_BYTES);
  if (SIGNATURES.some((signature) => signature.test(start))) return true;
  if (!NOT_PLAIN.test(start)) return false;
  // A crash can leave a long run of zeros in a sound file.
  const sample = start.replace(/\0+/g, '\0');
  const garbled = sample.split(/[\r\n]/).filter((line) => isGarbled(line, wasUtf16));
  return garbled.join('').length > sample.length / 2;
}
