// Requests and their replies on a pair of streams, any number at once.
import type { Readable, Writable } from 'node:stream';
import { FileError, type FileFault } from './file-system';
import { type Field, PacketReader, packet, REPLY, REQUEST, STATUS } from './packets';

const VERSION = 3;
const LONGEST_REPLY = 1024 * 1024;
const LONGEST_GREETING = 256 * 1024;
/** The length, type and number of a version packet. */
const VERSION_START = /\0\0[\s\S]{2}\x02\0\0\0\x03/;

const FAULTS: Record<number, [FileFault, string]> = {
  [STATUS.missing]: ['missing', 'no such file'],
  [STATUS.denied]: ['denied', 'permission denied'],
  // OpenSSH's word for ENAMETOOLONG and EINVAL.
  [STATUS.badMessage]: ['failed', 'the name is too long or not valid there'],
  [STATUS.unsupported]: ['unsupported', 'the server does not support that'],
};

/** The type of reply that a request waits for, and how to read it. */
export interface Expected<T> {
  readonly type: number;
  read(reply: PacketReader): T;
  /** The result for "end of file", where that is no error. */
  readonly atEnd?: T;
}

interface Pending {
  readonly path: string;
  readonly expected: Expected<unknown>;
  resolve(result: unknown): void;
  reject(error: FileError): void;
}

export class Channel {
  readonly extensions = new Set<string>();
  /** What a login script printed before the server's first packet. */
  greeting = '';
  /** Whether the other side turned out to speak SFTP. */
  readonly started: Promise<boolean>;
  /** Gives the reason, once no request can be answered any more. */
  readonly ended: Promise<string>;
  private readonly pending = new Map<number, Pending>();
  private readonly inbox = Buffer.allocUnsafeSlow(LONGEST_REPLY + 4);
  private filled = 0;
  private lastId = 0;
  private isInStep = false;
  private endReason: string | undefined;
  private onStart: (isStarted: boolean) => void = () => {};
  private onEnd: (reason: string) => void = () => {};

  constructor(
    readonly host: string,
    input: Readable,
    private readonly output: Writable,
  ) {
    this.started = new Promise((resolve) => {
      this.onStart = resolve;
    });
    this.ended = new Promise((resolve) => {
      this.onEnd = resolve;
    });
    input.on('data', (chunk: Buffer) => {
      try {
        if (this.endReason === undefined) this.receive(this.isInStep ? chunk : this.afterGreeting(chunk));
      } catch {
        this.end('the server sent something that is not SFTP');
      }
    });
    output.write(packet(REQUEST.init, [VERSION]));
  }

  /** `path` is for messages. `payload` must stay as it is until the reply. */
  request<T>(
    path: string,
    type: number,
    fields: readonly Field[],
    expected: Expected<T>,
    payload?: Buffer,
  ): Promise<T> {
    return new Promise((resolve, reject) => {
      if (this.endReason !== undefined) return reject(new FileError('link-lost', this.endReason, this.host, path));
      this.lastId = (this.lastId + 1) >>> 0;
      this.pending.set(this.lastId, { path, expected, resolve, reject });
      // The requests of one turn go in one write.
      if (!this.output.writableCorked) {
        this.output.cork();
        process.nextTick(() => this.output.uncork());
      }
      this.output.write(packet(type, [this.lastId, ...fields], payload?.length));
      if (payload) this.output.write(payload);
    });
  }

  end(reason: string): void {
    if (this.endReason !== undefined) return;
    this.endReason = reason;
    this.onStart(false);
    this.onEnd(reason);
    for (const { path, reject } of this.pending.values()) reject(new FileError('link-lost', reason, this.host, path));
    this.pending.clear();
  }

  private afterGreeting(chunk: Buffer): Buffer {
    const text = this.greeting + chunk.toString('latin1');
    const start = text.search(VERSION_START);
    this.isInStep = start >= 0;
    this.greeting = this.isInStep ? text.slice(0, start) : text;
    if (this.greeting.length > LONGEST_GREETING) throw new RangeError('The greeting does not end.');
    return Buffer.from(text.slice(this.greeting.length), 'latin1');
  }

  private receive(chunk: Buffer): void {
    const { inbox } = this;
    for (let at = 0; at < chunk.length; ) {
      const wanted = this.filled < 4 ? 4 : 4 + inbox.readUInt32BE();
      if (wanted > inbox.length || wanted === this.filled) throw new RangeError('No packet has that length.');
      const copied = chunk.copy(inbox, this.filled, at, Math.min(chunk.length, at + wanted - this.filled));
      at += copied;
      this.filled += copied;
      if (this.filled < wanted || wanted === 4) continue;
      this.filled = 0;
      this.dispatch(inbox.readUInt8(4), new PacketReader(inbox.subarray(5, wanted)));
    }
  }

  private dispatch(type: number, reply: PacketReader): void {
    const id = reply.uint32();
    if (type === REPLY.version) {
      for (; !reply.isAtEnd; reply.bytes()) this.extensions.add(reply.text());
      this.onStart(true);
      return;
    }
    const request = this.pending.get(id);
    if (!request) throw new RangeError('The reply answers no request.');
    const { path, expected, resolve, reject } = request;
    const status = type === REPLY.status ? reply.uint32() : STATUS.ok;
    if (status === STATUS.endOfFile && expected.atEnd !== undefined) resolve(expected.atEnd);
    else if (status !== STATUS.ok) {
      const said = reply.isAtEnd ? '' : reply.text().slice(0, 200);
      const [fault, reason] = FAULTS[status] ?? ['failed', `the server says "${said || 'Failure'}"`];
      reject(new FileError(fault, reason, this.host, path));
    } else if (type === expected.type) resolve(expected.read(reply));
    else throw new RangeError('The reply is of the wrong type.');
    this.pending.delete(id);
  }
}
