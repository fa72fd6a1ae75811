import { constants, type Dirent, type Stats } from 'node:fs';
import * as fs from 'node:fs/promises';
import { homedir } from 'node:os';
import paths from 'node:path';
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
import { bytesOfName, inFolder, nameFromBytes } from './names';

const FAULTS: Record<string, FileFault> = { ENOENT: 'missing', EACCES: 'denied', EPERM: 'denied', EROFS: 'denied' };
const OPEN_FLAGS = { read: 'r', create: 'wx', write: constants.O_WRONLY };
const CHUNK = 256 * 1024;
const BATCH = 256;

async function at<T>(path: string, work: (bytes: Buffer) => Promise<T>): Promise<T> {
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

function openFile(path: string, handle: fs.FileHandle): OpenFile {
  return {
    read: (position, into) =>
      at(path, async () => {
        let filled = 0;
        while (filled < into.length) {
          const { bytesRead } = await handle.read(into, filled, into.length - filled, position + filled);
          if (!bytesRead) break;
          filled += bytesRead;
        }
        return filled;
      }),
    write: (position, data) =>
      at(path, async () => {
        for (let done = 0; done < data.length; ) {
          const offset = position === undefined ? null : position + done;
          done += (await handle.write(data, done, data.length - done, offset)).bytesWritten;
        }
      }),
    stat: () => at(path, async () => factsOf(await handle.stat())),
    setAttributes: (attributes) => at(path, () => change(handle, attributes)),
    close: () => at(path, () => handle.close()),
  };
}

async function entriesOf(folder: string, names: readonly string[]): Promise<Entry[]> {
  const entryOf = async (name: string): Promise<Entry[]> => {
    const facts = await unlessMissing(localFiles.lstat(inFolder(folder, name)));
    return facts ? [{ name, ...facts }] : [];
  };
  return (await Promise.all(names.map(entryOf))).flat();
}

export const localFiles: FileSystem = {
  host: undefined,
  paths,
  limits: { read: CHUNK, write: CHUNK, handles: 1024 },
  stat: (path) => at(path, async (bytes) => factsOf(await fs.stat(bytes))),
  lstat: (path) => at(path, async (bytes) => factsOf(await fs.lstat(bytes))),
  async *list(folder) {
    // Node takes this encoding here, though its types leave it out.
    const options = { encoding: 'buffer' as BufferEncoding, bufferSize: BATCH };
    const listing = await at(folder, (bytes) => fs.opendir(bytes, options));
    const next = (): Promise<Dirent | null> => at(folder, () => listing.read());
    try {
      const names: string[] = [];
      for (let entry = await next(); entry; entry = await next())
        if (names.push(nameFromBytes(Buffer.from(entry.name))) === BATCH)
          yield await entriesOf(folder, names.splice(0));
      if (names.length) yield await entriesOf(folder, names);
    } finally {
      await listing.close();
    }
  },
  realPath: (path) => at(path, async (bytes) => nameFromBytes(await fs.realpath(bytes, 'buffer'))),
  expandHome: async (path) => path.replace(/^~(?=\/|$)/, homedir),
  readLink: (path) => at(path, async (bytes) => nameFromBytes(await fs.readlink(bytes, 'buffer'))),
  open: (path, mode, permissions) =>
    at(path, async (bytes) => openFile(path, await fs.open(bytes, OPEN_FLAGS[mode], permissions))),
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
    if (await unlessMissing(localFiles.lstat(to))) throw new FileError('failed', 'it exists already', undefined, to);
    await localFiles.replace(from, to);
  },
  replace: (from, to) => at(from, (bytes) => fs.rename(bytes, bytesOfName(to))),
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
};
