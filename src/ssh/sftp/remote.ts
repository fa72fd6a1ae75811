// A host's files, by SFTP. OpenSSH's extensions are used where the server has them, and none is needed.
import { randomBytes } from 'node:crypto';
import { posix } from 'node:path';
import type { Channel, Expected } from './channel';
import {
  type Attributes,
  type Entry,
  FileError,
  type FileFacts,
  type FileFault,
  type FileSystem,
  faultOf,
  type Limits,
  type OpenFile,
  type OpenMode,
} from './file-system';
import { inFolder, isEntryName } from './names';
import { attributeFields, type Field, type PacketReader, REPLY, REQUEST } from './packets';

const OPEN_FLAGS = { read: 0x01, write: 0x02, create: 0x02 | 0x08 | 0x20 };
/** The sizes that every server must take. */
const SAFE_LIMITS: Limits = { read: 32_768, write: 32_768, handles: 64 };
const LARGEST_CHUNK = 255 * 1024;
/** For a write's other fields, of which the handle may take 256 bytes. */
const PACKET_OVERHEAD = 300;
/** Each reply lists about 100 names. */
const MOST_LISTINGS_AHEAD = 16;

const HOME_FAULTS: Partial<Record<FileFault, string>> = {
  missing: 'no such user',
  // OpenSSH 8.7 gives no cause.
  failed: 'no such user',
  unsupported: "this server cannot look up a user's home; write the path in full",
};

const DONE: Expected<void> = { type: REPLY.status, read: () => {} };
const HANDLE: Expected<Buffer> = { type: REPLY.handle, read: (reply) => Buffer.from(reply.bytes()) };
const FACTS: Expected<FileFacts> = { type: REPLY.attrs, read: (reply) => reply.facts() };
const PATH: Expected<string> = { type: REPLY.name, read: (reply) => (reply.uint32() ? reply.text() : '') };
const ENTRIES: Expected<Entry[]> = { type: REPLY.name, read: readEntries, atEnd: [] };

const numbers = (length: number): Expected<number[]> => ({
  type: REPLY.extended,
  read: (reply) => Array.from({ length }, () => reply.uint64()),
});

function readEntries(reply: PacketReader): Entry[] {
  const entries: Entry[] = [];
  for (let left = reply.uint32(); left; left--) {
    const name = reply.text();
    // The line that `ls -l` would print.
    reply.bytes();
    entries.push({ name, ...reply.facts() });
  }
  return entries;
}

async function extended<T>(
  channel: Channel,
  name: string,
  path: string,
  fields: Field[],
  expected: Expected<T>,
): Promise<T> {
  if (channel.extensions.has(name)) return channel.request(path, REQUEST.extended, [name, ...fields], expected);
  throw new FileError('unsupported', `the server lacks the extension ${name}`, channel.host, path);
}

class RemoteFile implements OpenFile {
  private end = 0;

  constructor(
    private readonly channel: Channel,
    private readonly path: string,
    readonly handle: Buffer,
  ) {}

  async read(position: number, into: Buffer): Promise<number> {
    let filled = 0;
    const data: Expected<number> = { type: REPLY.data, read: (reply) => reply.bytes().copy(into, filled), atEnd: 0 };
    while (filled < into.length) {
      const length = await this.ask(REQUEST.read, [BigInt(position + filled), into.length - filled], data);
      if (!length) break;
      filled += length;
    }
    return filled;
  }

  async write(position: number | undefined, data: Buffer): Promise<void> {
    const start = position ?? this.end;
    this.end = start + data.length;
    try {
      await this.ask(REQUEST.write, [BigInt(start), data.length], DONE, data);
    } catch (error) {
      if (faultOf(error) !== 'failed' || !(await this.isDiskFull())) throw error;
      throw new FileError('failed', 'the disk is full', this.channel.host, this.path);
    }
  }

  stat(): Promise<FileFacts> {
    return this.ask(REQUEST.fstat, [], FACTS);
  }

  setAttributes(attributes: Attributes): Promise<void> {
    return this.ask(REQUEST.fsetstat, attributeFields(attributes), DONE);
  }

  close(): Promise<void> {
    return this.ask(REQUEST.close, [], DONE);
  }

  private ask<T>(type: number, fields: Field[], expected: Expected<T>, payload?: Buffer): Promise<T> {
    return this.channel.request(this.path, type, [this.handle, ...fields], expected, payload);
  }

  /** SFTP has no status for it. */
  private isDiskFull(): Promise<boolean> {
    return extended(this.channel, 'fstatvfs@openssh.com', this.path, [this.handle], numbers(5)).then(
      ([, blockSize = 0, blocks, , available = 0]) => Boolean(blocks) && available * blockSize < LARGEST_CHUNK,
      () => false,
    );
  }
}

/** A limit of 0 means that the server names none. */
async function limitsOf(channel: Channel): Promise<Limits> {
  const [packet, read, write, handles] = await extended(channel, 'limits@openssh.com', '', [], numbers(4)).catch(
    () => [],
  );
  if (packet === undefined) return SAFE_LIMITS;
  const room = packet ? Math.max(packet - PACKET_OVERHEAD, 1) : Infinity;
  return {
    read: Math.min(read || SAFE_LIMITS.read, room, LARGEST_CHUNK),
    write: Math.min(write || SAFE_LIMITS.write, room, LARGEST_CHUNK),
    handles: handles || 512,
  };
}

export async function remoteFiles(channel: Channel): Promise<FileSystem> {
  const { host } = channel;
  const ask = <T>(type: number, path: string, expected: Expected<T>, ...fields: Field[]): Promise<T> =>
    channel.request(path, type, [path, ...fields], expected);
  const withMode = (mode: number | undefined): Field[] => attributeFields(mode === undefined ? {} : { mode });
  const open = async (path: string, mode: OpenMode, permissions?: number): Promise<RemoteFile> =>
    new RemoteFile(channel, path, await ask(REQUEST.open, path, HANDLE, OPEN_FLAGS[mode], ...withMode(permissions)));
  const files: FileSystem = {
    host,
    paths: posix,
    limits: await limitsOf(channel),
    open,
    stat: (path) => ask(REQUEST.stat, path, FACTS),
    lstat: (path) => ask(REQUEST.lstat, path, FACTS),
    async *list(folder) {
      const handle = await ask(REQUEST.opendir, folder, HANDLE);
      const next = (): Promise<Entry[]> => channel.request(folder, REQUEST.readdir, [handle], ENTRIES);
      let refused: string | undefined;
      try {
        for (let ahead = 2, isAtEnd = false; !isAtEnd; ahead = Math.min(ahead * 2, MOST_LISTINGS_AHEAD)) {
          const batches = await Promise.all(Array.from({ length: ahead }, next));
          isAtEnd = batches.some((batch) => !batch.length);
          const entries = batches.flat().filter(({ name }) => name !== '.' && name !== '..');
          refused ??= entries.find(({ name }) => !isEntryName(name))?.name;
          yield entries.filter(({ name }) => isEntryName(name));
        }
      } finally {
        channel.request(folder, REQUEST.close, [handle], DONE).catch(() => {});
      }
      if (refused !== undefined)
        throw new FileError(
          'denied',
          `the server lists "${refused.slice(0, 200)}", which is not a file name`,
          host,
          folder,
        );
    },
    realPath: (path) => ask(REQUEST.realpath, path, PATH),
    async expandHome(path) {
      const [, home, rest = ''] = /^(~[^/]*)\/*(.*)$/s.exec(path) ?? [];
      if (!home) return path || '.';
      if (home === '~') return rest || '.';
      // Without the slash, OpenSSH 8.7 takes the user's name for a file in the login's own home.
      const found = await extended(channel, 'expand-path@openssh.com', home, [`${home}/`], PATH).catch(
        (error: unknown) => {
          const reason = HOME_FAULTS[faultOf(error) ?? 'failed'];
          throw reason ? new FileError('denied', reason, host, home) : error;
        },
      );
      return inFolder(found, rest);
    },
    readLink: (path) => ask(REQUEST.readlink, path, PATH),
    requireWritable: async (path) => (await open(path, 'write')).close(),
    setAttributes: (path, attributes) => ask(REQUEST.setstat, path, DONE, ...attributeFields(attributes)),
    makeFolder: (path, permissions) => ask(REQUEST.mkdir, path, DONE, ...withMode(permissions)),
    rename: (from, to) => ask(REQUEST.rename, from, DONE, to),
    async replace(from, to) {
      if (channel.extensions.has('posix-rename@openssh.com'))
        return extended(channel, 'posix-rename@openssh.com', from, [from, to], DONE);
      try {
        await files.rename(from, to);
      } catch (error) {
        if (faultOf(error) === 'missing' || (await files.lstat(to).catch(() => undefined))?.kind !== 'file')
          throw error;
        await swap(files, from, to);
      }
    },
    async copyInside(from, to) {
      if (!channel.extensions.has('copy-data') || files.limits.handles < 2) return false;
      const opened: RemoteFile[] = [];
      try {
        opened.push(await open(from, 'read'));
        opened.push(await open(to, 'write'));
        const [source, target] = opened as [RemoteFile, RemoteFile];
        await extended(channel, 'copy-data', to, [source.handle, 0n, 0n, target.handle, 0n], DONE);
      } finally {
        await Promise.all(opened.map((file) => file.close()));
      }
      return true;
    },
    removeFile: (path) => ask(REQUEST.remove, path, DONE),
    removeFolder: (path) => ask(REQUEST.rmdir, path, DONE),
  };
  return files;
}

/** A plain SFTP rename refuses a name that is taken, so the old file steps aside until the new one is there. */
async function swap(files: FileSystem, from: string, to: string): Promise<void> {
  const aside = inFolder(posix.dirname(to), `.${randomBytes(6).toString('hex')}.sshm-old`);
  // Sent together, so that a link that drops is unlikely to part them. A server may reorder them, hence the second try.
  const [first, second] = await Promise.allSettled([files.rename(to, aside), files.rename(from, to)]);
  if (first.status === 'rejected') throw first.reason;
  try {
    if (second.status === 'rejected') await files.rename(from, to);
  } catch (error) {
    await files.rename(aside, to);
    throw error;
  }
  await files.removeFile(aside);
}
