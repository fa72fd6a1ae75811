import { isUtf8 } from 'node:buffer';
import { fromUtf16 } from '../config/decode';
import { SshmError } from '../errors';

// Bytes 0x80 to 0x9f, where Windows-1252 differs from Latin-1. Some releases of Node decode them wrongly.
const WINDOWS_1252 = '€\ufffd‚ƒ„…†‡ˆ‰Š‹Œ\ufffdŽ\ufffd\ufffd‘’“”•–—˜™š›œ\ufffdžŸ';

/** A file as people save it, as text with LF line ends. */
export function decodeText(bytes: Buffer, source: string): { text: string; notes: string[] } {
  if (/^(PK\x03\x04|\xd0\xcf\x11\xe0)/.test(bytes.toString('latin1', 0, 4))) {
    throw new SshmError(`${source} is a workbook or an archive. Save the sheet as CSV first.`);
  }
  const content = fromUtf16(bytes) ?? bytes;
  const isLegacy = !isUtf8(content);
  const text = isLegacy
    ? content.toString('latin1').replace(/[\x80-\x9f]/g, (char) => WINDOWS_1252.charAt(char.charCodeAt(0) - 0x80))
    : content.toString();
  return {
    text: text.replace(/^\ufeff+|\x1a$/gm, '').replace(/\r{1,3}\n|\r/g, '\n'),
    notes: isLegacy ? [`${source} is not UTF-8, so it was read as Windows-1252.`] : [],
  };
}

/** The lines that are neither blank nor comments, trimmed. */
export function contentLines(text: string, most = Infinity): { line: number; content: string }[] {
  const lines: { line: number; content: string }[] = [];
  for (let [start, line] = [0, 1]; start < text.length && lines.length < most; line++) {
    const end = text.indexOf('\n', start) + 1 || text.length;
    const content = text.slice(start, end).trim();
    if (content && !/^[#;]/.test(content)) lines.push({ line, content });
    start = end;
  }
  return lines;
}

/** As an INI file has. */
export const hasSection = (text: string): boolean => /^\[[^\s\],;]+\][ \t]*$/m.test(text);
