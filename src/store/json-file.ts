// sshm's own JSON files. Keys that it does not know are kept, and a damaged file is never written over.
import { causeOf, SshmError } from '../errors';
import { withLock } from './lock';
import { readFile } from './machine';
import { replaceFile } from './write';

export type JsonObject = Record<string, unknown>;

const LARGEST = 256 * 1024 * 1024;
const LOCK_TIMEOUT_MS = 5000;

export function isObject(value: unknown): value is JsonObject {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** The file is there but unusable. The message has no full stop, so that the caller can go on. */
export class JsonFileError extends SshmError {}

/** Nothing for a file that is missing. */
export function readJsonFile(file: string): JsonObject | undefined {
  const read = readFile(file, LARGEST);
  if (read.kind === 'missing') return undefined;
  if (read.kind !== 'file') {
    throw new JsonFileError(
      `${file} cannot be read (${read.kind === 'unreadable' ? read.cause : 'it is not a plain file'})`,
    );
  }
  let value: unknown;
  try {
    value = JSON.parse(read.bytes.toString().trim() || '{}');
  } catch (error) {
    throw new JsonFileError(`${file} is not valid JSON (${causeOf(error).replace(/\s+/g, ' ')})`);
  }
  if (!isObject(value)) throw new JsonFileError(`${file} does not hold a JSON object`);
  return value;
}

/** Reads, changes and writes under a lock, so that two sshm lose nothing of each other's. */
export function updateJsonFile(file: string, update: (content: JsonObject | undefined) => JsonObject): void {
  withLock(`${file}.lock`, LOCK_TIMEOUT_MS, () => {
    replaceFile(file, `${JSON.stringify(update(readJsonFile(file)), null, 2)}\n`);
  });
}
