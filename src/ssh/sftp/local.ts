import { constants, type Dirent, fchmod, fchown, fstat, ftruncate, futimes, type Stats } from 'node:fs';
import * as fs from 'node:fs/promises';
import { homedir } from 'node:os';
import paths from 'node:path';
import { promisify } from 'node:util';
import { causeOf, errorCode } from '../../errors';
import {
  type Attributes,
  type Entry,
  FileError,
  type FileFacts,
  type FileFault,
  type FileSystem,
  kindOfMode,
  type OpenFile,
  unlessMissing,
} from './file-system';
import { type Calls, ON_THREADS, quickestCalls } from './local-calls';
import { bytesOfName, inFolder, nameFromBytes } from './names';

const FAULTS: Record<string, FileFault> = { ENOENT: 'missing', EACCES: 'denied', EPERM: 'denied', EROFS: 'denied' };
const OPEN_FLAGS = { read: 'r', create: 'wx', write: constants.O_WRONLY };
const CHUNK = 256 * 1024;
const BATCH = 256;

async function at<T>(path: string, work: (bytes: Buffer) => T | Promise<T>): Promise<T> {
  try {
    return await work(bytesOfName(path));
  } catch (error) {
    const reason = causeOf(error).replace(/^E[A-Z]+: ([^,]*),.*/s, '$1');
    throw new FileError(FAULTS[errorCode(error) ?? ''] ?? 'failed', reason, undefined, path);
  }
}

function factsOf({ mode, size, uid, gid, mtimeMs, atimeMs, ctimeMs, ino }: Stats): FileFacts {
  const [modified, accessed, version] = [mtimeMs / 1000, atimeMs / 1000, `${size} ${mtimeMs} ${ctimeMs} ${ino}`];
  return { kind: kindOfMode(mode), size, mode: mode & 0o7777, uid, gid, modified, accessed, version };
}

type Changeable = Pick<fs.FileHandle, 'truncate' | 'chown' | 'chmod' | 'utimes'>;

/** A change of owner clears the setuid bit, and one of size sets the time. */
async function change(file: Changeable, { size, owner, mode, times }: Attributes): Promise<void> {
  if (size !== undefined) await file.truncate(size);
  if (owner) await file.chown(owner.uid, owner.gid);
  if (mode !== undefined) await file.chmod(mode);
  if (times) await file.utimes(new Date(times.accessed * 1000), new Date(times.modified * 1000));
}

function openFile(path: string, fd: number, calls: () => Calls): OpenFile {
  let isOpen = true;
  const use = <T>(work: () => T | Promise<T>): Promise<T> =>
    at(path, () => {
      // By then, the number may stand for another file.
      if (!isOpen) throw new Error('it is closed');
      return work();
    });
  return {
    read: (position, into) =>
      use(async () => {
        let filled = 0;
        while (filled < into.length) {
          const length = await calls().read(fd, into.subarray(filled), position + filled);
          if (!length) break;
          filled += length;
        }
        return filled;
      }),
    write: (position, data) =>
      use(async () => {
        for (let done = 0; done < data.length; )
          done += await calls().write(fd, data.subarray(done), position === undefined ? null : position + done);
      }),
    stat: () => use(async () => factsOf(await promisify(fstat)(fd))),
    setAttributes(attributes) {
      const file: Changeable = {
        truncate: (size) => promisify(ftruncate)(fd, size),
        chown: (uid, gid) => promisify(fchown)(fd, uid, gid),
        chmod: (mode) => promisify(fchmod)(fd, mode),
        utimes: (accessed, modified) => promisify(futimes)(fd, accessed, modified),
      };
      return use(() => change(file, attributes));
    },
    close: () =>
      use(() => {
        isOpen = false;
        return calls().close(fd);
      }),
  };
}

async function entriesOf(files: FileSystem, folder: string, names: readonly string[]): Promise<Entry[]> {
  const entryOf = async (name: string): Promise<Entry[]> => {
    const facts = await unlessMissing(files.lstat(inFolder(folder, name)));
    return facts ? [{ name, ...facts }] : [];
  };
  return (await Promise.all(names.map(entryOf))).flat();
}

const onThreads = (): Calls => ON_THREADS;

const filesBy = (calls: () => Calls): FileSystem => ({
  host: undefined,
  paths,
  limits: { read: CHUNK, write: CHUNK, handles: 1024 },
  stat: (path) => at(path, async (bytes) => factsOf(await fs.stat(bytes))),
  lstat: (path) => at(path, async (bytes) => factsOf(await calls().lstat(bytes))),
  async *list(folder) {
    // Node takes this encoding here, though its types leave it out.
    const options = { encoding: 'buffer' as BufferEncoding, bufferSize: BATCH };
    const listing = await at(folder, (bytes) => fs.opendir(bytes, options));
    const next = (): Promise<Dirent | null> => at(folder, () => listing.read());
    try {
      const names: string[] = [];
      for (let entry = await next(); entry; entry = await next())
        if (names.push(nameFromBytes(Buffer.from(entry.name))) === BATCH)
          yield await entriesOf(this, folder, names.splice(0));
      if (names.length) yield await entriesOf(this, folder, names);
    } finally {
      await listing.close();
    }
  },
  realPath: (path) => at(path, async (bytes) => nameFromBytes(await fs.realpath(bytes, 'buffer'))),
  expandHome: async (path) => path.replace(/^~(?=\/|$)/, homedir),
  readLink: (path) => at(path, async (bytes) => nameFromBytes(await fs.readlink(bytes, 'buffer'))),
  open: (path, mode, permissions) =>
    at(path, async (bytes) => {
      // What exists already may be a pipe, which waits for its reader.
      const fitting = mode === 'write' ? onThreads : calls;
      return openFile(path, await fitting().open(bytes, OPEN_FLAGS[mode], permissions), fitting);
    }),
  requireWritable: (path) => at(path, (bytes) => fs.access(bytes, constants.W_OK)),
  setAttributes: (path, attributes) =>
    at(path, (bytes) => {
      const file: Changeable = {
        truncate: (size) => fs.truncate(bytes, size),
        chown: (uid, gid) => fs.chown(bytes, uid, gid),
        chmod: (mode) => fs.chmod(bytes, mode),
        utimes: (accessed, modified) => fs.utimes(bytes, accessed, modified),
      };
      return change(file, attributes);
    }),
  makeFolder: (path, permissions) => at(path, (bytes) => fs.mkdir(bytes, { mode: permissions ?? 0o777 })),
  async rename(from, to) {
    if (await unlessMissing(this.lstat(to))) throw new FileError('failed', 'it exists already', undefined, to);
    await this.replace(from, to);
  },
  replace: (from, to) => at(from, (bytes) => calls().rename(bytes, bytesOfName(to))),
  copyInside: (from, to) =>
    at(to, async (bytes) => {
      const source = await fs.open(bytesOfName(from));
      try {
        await fs.writeFile(bytes, source.createReadStream({ autoClose: false }), { flag: constants.O_WRONLY });
      } finally {
        await source.close();
      }
      return true;
    }),
  removeFile: (path) => at(path, fs.unlink),
  removeFolder: (path) => at(path, fs.rmdir),
});

export const localFiles = filesBy(onThreads);
/** Quicker with small files, but a drive that hangs holds up the whole process, so it is not for the table. */
export const blockingLocalFiles = filesBy(quickestCalls);
