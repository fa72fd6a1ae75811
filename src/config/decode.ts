// Bytes → the text that the scanner reads. The text has one character per byte, so that an offset in it is an offset
// in the file. What ssh would trip over, but a person did not mean, is blanked out at the same length and noted.
import { isUtf8 } from 'node:buffer';
import { looksBinary } from './binary';

export interface EncodingFault {
  readonly kind: 'byte-order-mark' | 'utf-16' | 'no-break-space' | 'carriage-return';
  readonly offset: number;
  readonly length: number;
}

export interface Decoded {
  /** The bytes that `text` mirrors: the file's own, except that UTF-16 is turned into UTF-8. */
  readonly content: Buffer;
  readonly text: string;
  readonly encodingFaults: EncodingFault[];
  /** Then there is no text. */
  readonly isBinary: boolean;
}

const NO_BREAK_SPACE = /\xc2\xa0|\xe2\x80[\x87\xaf]|(?<![\x80-\xff])\xa0/g;
// In a path or a command, ssh uses a no-break space as it stands.
const FREE_TEXT_START = /^[ \t]*(?:#|[a-z0-9]*(?:file|path|agent|command|provider|include|setenv)[ \t=]+[\x21-\x7e])/i;

export function fromUtf16(bytes: Buffer): Buffer | undefined {
  const [first, second] = bytes;
  const little = (first === 0xff && second === 0xfe) || (first !== 0 && second === 0 && bytes[3] === 0);
  const big = (first === 0xfe && second === 0xff) || (first === 0 && second !== 0 && bytes[2] === 0);
  if (!little && !big) return undefined;
  const units = Buffer.from(bytes.subarray(0, bytes.length & ~1));
  return Buffer.from((big ? units.swap16() : units).toString('utf16le').replace(/^\ufeff/, ''));
}

function blankNoBreakSpaces(text: string, encodingFaults: EncodingFault[]): string {
  return text.replace(/[^\n]+/g, (line: string, lineStart: number) => {
    if (line.search(NO_BREAK_SPACE) < 0 || FREE_TEXT_START.test(line)) return line;
    const comment = line.replace(NO_BREAK_SPACE, (space) => ' '.repeat(space.length)).search(/(?<=^|[ \t])#/);
    return line.replace(NO_BREAK_SPACE, (space: string, at: number) => {
      const isQuoted = line.slice(0, at).split('"').length % 2 === 0;
      if (isQuoted || (comment >= 0 && at > comment)) return space;
      encodingFaults.push({ kind: 'no-break-space', offset: lineStart + at, length: space.length });
      return ' '.repeat(space.length);
    });
  });
}

export function decode(bytes: Buffer): Decoded {
  const encodingFaults: EncodingFault[] = [];
  const transcoded = fromUtf16(bytes);
  if (transcoded) encodingFaults.push({ kind: 'utf-16', offset: 0, length: 0 });
  const content = transcoded ?? bytes;
  if (looksBinary(content, transcoded !== undefined))
    return { content: bytes, text: '', encodingFaults: [], isBinary: true };
  let text = content.toString('latin1');
  if (text.includes('\xef\xbb\xbf')) {
    // Not only at the start: files get joined with cat.
    text = text.replace(/(?<=^|\n)\xef\xbb\xbf/g, (_: string, offset: number) => {
      encodingFaults.push({ kind: 'byte-order-mark', offset, length: 3 });
      return '   ';
    });
  }
  if (!text.includes('\n') && /\r./.test(text)) {
    encodingFaults.push({ kind: 'carriage-return', offset: text.indexOf('\r'), length: 1 });
    text = text.replaceAll('\r', '\n');
  }
  if (text.includes('\xa0') || text.includes('\xe2\x80')) text = blankNoBreakSpaces(text, encodingFaults);
  return { content, text, encodingFaults, isBinary: false };
}

const NOT_ASCII = /[^\x00-\x7f]/;

/** A piece of the scanner's text as people read it: UTF-8 where it is that, else Latin-1. */
export function readable(piece: string): string {
  if (!NOT_ASCII.test(piece)) return piece;
  const bytes = Buffer.from(piece, 'latin1');
  return isUtf8(bytes) ? bytes.toString() : piece;
}

/** The reverse of `readable`: one character per UTF-8 byte. */
export function bytewise(text: string): string {
  return NOT_ASCII.test(text) ? Buffer.from(text).toString('latin1') : text;
}
