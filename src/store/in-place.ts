// Writing into a file that cannot be replaced: a bind mount, a file in a read-only folder, or one whose owner or group
// a new file could not be given. That is not atomic, so a whole copy goes into the journal first.
import { closeSync, fstatSync, fsyncSync, ftruncateSync, openSync, writeSync } from 'node:fs';
import { errorCode } from '../errors';

const CANNOT_REPLACE = ['EBUSY', 'EXDEV', 'EROFS', 'EACCES', 'EPERM', 'EINVAL', 'ENOTSUP'];

/** EINVAL is what a container says of an owner that it has no number for. */
export const forbidsReplacing = (error: unknown): boolean => CANNOT_REPLACE.includes(errorCode(error) ?? '');

export function overwrite(file: string, content: Buffer): void {
  const descriptor = openSync(file, 'r+');
  const put = (from: number, to: number): void => {
    for (let at = from; at < to; ) at += writeSync(descriptor, content, at, to - at, at);
  };
  try {
    const shared = Math.min(fstatSync(descriptor).size, content.length);
    // It grows first, so that a full disk shows before any old byte is gone.
    put(shared, content.length);
    put(0, shared);
    ftruncateSync(descriptor, content.length);
    fsyncSync(descriptor);
  } finally {
    closeSync(descriptor);
  }
}

/** Whether a write from one content to the other, cut short, explains every byte. A power cut can leave zeros. */
export function isPartialWrite(bytes: Buffer, one: Buffer, other: Buffer): boolean {
  return (
    bytes.length >= Math.min(one.length, other.length) &&
    bytes.length <= Math.max(one.length, other.length) &&
    bytes.every((byte, at) => byte === one[at] || byte === other[at] || byte === 0)
  );
}
