// Reading a provider's JSON without trusting its shape: what is missing or of another type reads as empty.
import { parseJson } from '../../parse-json';

export function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

export function valueAt(value: unknown, ...path: readonly string[]): unknown {
  let found = value;
  for (const key of path) found = isObject(found) ? found[key] : undefined;
  return found;
}

export function textAt(value: unknown, ...path: readonly string[]): string {
  const found = valueAt(value, ...path);
  return typeof found === 'string' ? found : typeof found === 'number' ? String(found) : '';
}

export function listAt(value: unknown, ...path: readonly string[]): readonly unknown[] {
  const found = valueAt(value, ...path);
  return Array.isArray(found) ? found : [];
}

export function textsAt(value: unknown, ...path: readonly string[]): string[] {
  return listAt(value, ...path).map((each) => textAt(each));
}

export function entriesAt(value: unknown, ...path: readonly string[]): [string, unknown][] {
  const found = valueAt(value, ...path);
  return isObject(found) ? Object.entries(found) : [];
}

export function hasKeys(value: unknown, ...keys: readonly string[]): boolean {
  return isObject(value) && keys.every((key) => key in value);
}

/** A command's bare list, or the one that the provider's API wraps in `key`. */
export function listIn(answer: unknown, key: string): readonly unknown[] | undefined {
  const list = isObject(answer) ? answer[key] : answer;
  return Array.isArray(list) ? list : undefined;
}

export function labelTag(key: string, value: string): string {
  return value ? `${key}=${value}` : key;
}

export function labelsAt(value: unknown, ...path: readonly string[]): string[] {
  return entriesAt(value, ...path).map(([key, each]) => labelTag(key, textAt(each)));
}

const LONGEST_ERROR = 300;

/** The message, if the answer is an error in any provider's shape. */
export function errorIn(answer: unknown): string {
  const error = listAt(answer, 'errors')[0] ?? (valueAt(answer, 'error') || valueAt(answer, 'Error') || answer);
  const messages = ['message', 'Message', 'detail', 'reason'].map((key) => textAt(error, key));
  const message = typeof error === 'string' ? error : (messages.find(Boolean) ?? '');
  return message.slice(0, LONGEST_ERROR).replace(/\p{C}+/gu, ' ');
}

const LONG_NUMBER = /[:,[]\s*\d{16}/;
const STRING_OR_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]*/g;

/** An id may have more digits than a JavaScript number holds, so such numbers are read as text. */
export function parseKeepingDigits(text: string): unknown {
  // First as it is: the pattern is only quick on text whose strings are closed.
  const parsed = parseJson(text);
  if (!LONG_NUMBER.test(text)) return parsed;
  return JSON.parse(text.replace(STRING_OR_NUMBER, (token) => (/^\d{16,}$/.test(token) ? `"${token}"` : token)));
}
