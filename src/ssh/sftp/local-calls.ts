// The system calls that a copy makes for every file, either at once or on Node's threads. For a small file on a local
// disk, the way to a thread and back costs several times as much as the call.
import * as fs from 'node:fs';
import { promisify } from 'node:util';

type Result<T> = T | Promise<T>;

export interface Calls {
  lstat(path: Buffer): Result<fs.Stats>;
  open(path: Buffer, flags: string | number, mode: number | undefined): Result<number>;
  read(fd: number, into: Buffer, position: number): Result<number>;
  write(fd: number, data: Buffer, position: number | null): Result<number>;
  close(fd: number): Result<void>;
  rename(from: Buffer, to: Buffer): Result<void>;
}

const [read, write] = [promisify(fs.read), promisify(fs.write)];

export const ON_THREADS: Calls = {
  lstat: promisify(fs.lstat),
  open: promisify(fs.open),
  read: async (fd, into, position) => (await read(fd, into, 0, into.length, position)).bytesRead,
  write: async (fd, data, position) => (await write(fd, data, 0, data.length, position)).bytesWritten,
  close: promisify(fs.close),
  rename: promisify(fs.rename),
};

const AT_ONCE: Calls = {
  lstat: (path) => fs.lstatSync(path),
  open: fs.openSync,
  read: (fd, into, position) => fs.readSync(fd, into, 0, into.length, position),
  write: (fd, data, position) => fs.writeSync(fd, data, 0, data.length, position),
  close: fs.closeSync,
  rename: fs.renameSync,
};

const LONGEST_TURN_MS = 50;
let turnEndsAt: number | undefined;

/** Threads take over once a turn of the event loop has grown long, as on a network drive, so that Ctrl+C is heard. */
export function quickestCalls(): Calls {
  if (turnEndsAt === undefined) {
    turnEndsAt = performance.now() + LONGEST_TURN_MS;
    setImmediate(() => {
      turnEndsAt = undefined;
    });
  }
  return performance.now() < turnEndsAt ? AT_ONCE : ON_THREADS;
}
