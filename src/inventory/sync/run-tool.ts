// Runs a provider's program, away from the terminal, and gives all that it printed or nothing.
import { spawn } from 'node:child_process';
import { LIMITS } from '../../config/read';
import { SshmError } from '../../errors';
import { cannotStart } from '../../ssh/command';
import { attempt } from '../../store/machine';
import { printableLines } from '../../text/printable';

export interface ToolOptions {
  readonly folder: string;
  readonly env: NodeJS.ProcessEnv;
  readonly seconds: number;
  readonly signal: AbortSignal | undefined;
}

export interface ToolOutput {
  readonly bytes: Buffer;
  /** What it said on stderr. */
  readonly remarks: string;
}

const MOST_BYTES = 4 * LIMITS.bytes;
const MOST_REMARKS = 4000;
const MOST_REMARK_LINES = 12;
/** An agent that the tool started may keep its pipes open. */
const LAST_OUTPUT_MS = 1000;

/** Its end, where tools say what went wrong. */
function readableRemarks(text: string): string {
  const lines = text.replace(/\x1b\[[\d;]*m/g, '').split(/[\r\n]+/);
  const said = lines.filter((line) => line.trim()).slice(-MOST_REMARK_LINES);
  return printableLines(said.join('\n'));
}

export function runTool([program = '', ...args]: readonly string[], options: ToolOptions): Promise<ToolOutput> {
  const { folder, env, seconds, signal } = options;
  signal?.throwIfAborted();
  return new Promise((settle, reject) => {
    const hasGroup = process.platform !== 'win32';
    const child = spawn(program, args, { cwd: folder, env, stdio: ['ignore', 'pipe', 'pipe'], detached: hasGroup });
    const chunks: Buffer[] = [];
    let [size, remarks] = [0, ''];
    let lastOutput: NodeJS.Timeout | undefined;
    const kill = (): unknown => attempt(() => process.kill((hasGroup ? -1 : 1) * (child.pid as number), 'SIGKILL'));
    const release = (): void => {
      clearTimeout(timer);
      clearTimeout(lastOutput);
      signal?.removeEventListener('abort', cancel);
      process.off('exit', kill);
      child.stdout.destroy();
      child.stderr.destroy();
    };
    const failure = (how: string): SshmError => {
      // Some tools print their errors where the answer should be.
      const said = readableRemarks(remarks || (size < MOST_REMARKS ? Buffer.concat(chunks).toString() : ''));
      return new SshmError(`${program} ${how}${said ? `:\n${said}` : '.'}`);
    };
    const stop = (reason: unknown): void => {
      kill();
      release();
      reject(reason);
    };
    const cancel = (): void => stop(signal?.reason);
    const timer = setTimeout(
      () => stop(failure(`timed out after ${seconds} s (--timeout allows more)`)),
      seconds * 1000,
    );
    signal?.addEventListener('abort', cancel);
    process.on('exit', kill);
    child.stdout.on('data', (chunk: Buffer) => {
      chunks.push(chunk);
      size += chunk.length;
      lastOutput?.refresh();
      if (size > MOST_BYTES) stop(failure(`printed more than ${MOST_BYTES >> 20} MB`));
    });
    child.stderr.setEncoding('utf8').on('data', (text: string) => {
      remarks = (remarks + text).slice(-MOST_REMARKS);
    });
    child.on('error', (error) => {
      release();
      reject(cannotStart(program, error));
    });
    child.on('exit', (code, endedBy) => {
      const finish = (): void => {
        release();
        if (code === 0) settle({ bytes: Buffer.concat(chunks), remarks: readableRemarks(remarks) });
        else reject(failure(endedBy ? `was ended by ${endedBy}` : `exited with ${code}`));
      };
      child.on('close', finish);
      // Not while its output is still open: a cut answer can look whole.
      lastOutput = setTimeout(() => child.stdout.readableEnded && finish(), LAST_OUTPUT_MS);
    });
  });
}
