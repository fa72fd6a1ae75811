// The folder's entry: one interface for this machine's files (local.ts) and a host's (remote.ts, opened by link.ts).
// Paths and names are strings as names.ts describes them.
import type { PlatformPath } from 'node:path';
import { SshmError } from '../../errors';
import { shownName } from './names';

export type FileKind = 'file' | 'folder' | 'link' | 'other';

export interface FileFacts {
  readonly kind: FileKind;
  readonly size: number;
  /** The permission bits. */
  readonly mode: number;
  readonly uid: number | undefined;
  readonly gid: number | undefined;
  /** In seconds. SFTP has whole ones only. */
  readonly modified: number;
  readonly accessed: number;
  /** Differs once the content has changed, as far as the file system can tell. */
  readonly version: string;
}

/** A link's facts are its own, not its target's. */
export interface Entry extends FileFacts {
  readonly name: string;
}

export interface Attributes {
  readonly size?: number;
  readonly mode?: number;
  readonly owner?: { readonly uid: number; readonly gid: number };
  readonly times?: { readonly accessed: number; readonly modified: number };
}

/** `create` fails where the name is taken, also by a link. `write` needs the file to exist, and does not empty it. */
export type OpenMode = 'read' | 'create' | 'write';

export interface OpenFile {
  /** Fills `into`, of at most `limits.read` bytes, unless the file ends first. Gives the number of bytes. */
  read(position: number, into: Buffer): Promise<number>;
  /** Without a position, as a pipe or a terminal needs it, after the last write. */
  write(position: number | undefined, data: Buffer): Promise<void>;
  stat(): Promise<FileFacts>;
  setAttributes(attributes: Attributes): Promise<void>;
  close(): Promise<void>;
}

export interface Limits {
  /** Bytes in one request. */
  readonly read: number;
  readonly write: number;
  /** Files and folders open at once. */
  readonly handles: number;
}

/** Every method fails with a `FileError`. */
export interface FileSystem {
  /** Nothing for this machine. */
  readonly host: string | undefined;
  readonly paths: PlatformPath;
  readonly limits: Limits;
  stat(path: string): Promise<FileFacts>;
  lstat(path: string): Promise<FileFacts>;
  /** In batches, unsorted, without `.` and `..`. */
  list(folder: string): AsyncIterable<readonly Entry[]>;
  /** Absolute and without links. That of `.` is where a login starts. */
  realPath(path: string): Promise<string>;
  /** Resolves a leading `~` or `~user`. */
  expandHome(path: string): Promise<string>;
  readLink(path: string): Promise<string>;
  open(path: string, mode: OpenMode, permissions?: number): Promise<OpenFile>;
  /** Fails where the file may not be written. */
  requireWritable(path: string): Promise<void>;
  setAttributes(path: string, attributes: Attributes): Promise<void>;
  makeFolder(path: string, permissions?: number): Promise<void>;
  /** Fails where the new name is taken. */
  rename(from: string, to: string): Promise<void>;
  /** A rename over a file. */
  replace(from: string, to: string): Promise<void>;
  /** Writes one file's bytes over another's without sending them anywhere. Gives whether it could. */
  copyInside(from: string, to: string): Promise<boolean>;
  removeFile(path: string): Promise<void>;
  /** An empty one. */
  removeFolder(path: string): Promise<void>;
}

/** SFTP says `failed` for most causes, among them a name that is taken and too many open files. */
export type FileFault = 'missing' | 'denied' | 'unsupported' | 'link-lost' | 'failed';

export function placeOf(host: string | undefined, path: string): string {
  return shownName(host === undefined ? path : `${host}:${path}`);
}

/** Its message is safe to print. */
export class FileError extends SshmError {
  constructor(
    readonly fault: FileFault,
    readonly reason: string,
    readonly host: string | undefined,
    readonly path: string,
  ) {
    super(`${placeOf(host, path)}: ${shownName(reason)}`);
  }
}

export function faultOf(error: unknown): FileFault | undefined {
  return error instanceof FileError ? error.fault : undefined;
}

/** Nothing where the file does not exist. */
export function unlessMissing<T>(work: Promise<T>): Promise<T | undefined> {
  return work.catch((error: unknown) => {
    if (faultOf(error) !== 'missing') throw error;
    return undefined;
  });
}

const KINDS: Record<number, FileKind> = { 0: 'file', 4: 'folder', 8: 'file', 10: 'link' };

/** Some servers give a file no type bits. */
export const kindOfMode = (mode: number): FileKind => KINDS[(mode >> 12) & 0xf] ?? 'other';
