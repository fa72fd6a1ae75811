import { createReadStream } from 'node:fs';
import { LIMITS, readConfig } from '../../config/read';
import { causeOf, SshmError } from '../../errors';
import { type ImportFormat, prepareImport } from '../../inventory/import';
import type { Invocation } from '../invocation';
import { agrees, canAsk, change, requireAllowed } from '../shared/change';
import { tell, warn } from '../shared/output';

interface Options {
  readonly from?: ImportFormat;
  readonly file?: string;
  readonly tag?: readonly string[];
  readonly allowCommands?: boolean;
  readonly dryRun?: boolean;
}

async function bytesOf(path: string | undefined): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let size = 0;
  try {
    for await (const chunk of (path ? createReadStream(path) : process.stdin) as AsyncIterable<Buffer>) {
      size += chunk.length;
      if (size > LIMITS.bytes) throw new Error('it is larger than 64 MB');
      chunks.push(chunk);
    }
  } catch (error) {
    throw new SshmError(`Cannot read ${path ?? 'stdin'}: ${causeOf(error)}.`);
  }
  return Buffer.concat(chunks);
}

export async function run({ workspace, args: [source], options }: Invocation<Options>): Promise<number> {
  requireAllowed(workspace, options);
  const path = source === '-' ? undefined : source;
  const request = {
    bytes: await bytesOf(path),
    path,
    format: options.from,
    file: options.file,
    tags: options.tag ?? [],
  };
  const { intent, notes, localCommands } = await prepareImport(readConfig(workspace), request);
  if (localCommands.length) {
    tell(
      ['These lines make ssh run a command on this machine:', ...localCommands.map((line) => `  ${line}`)].join('\n'),
    );
    const hasConsent = options.allowCommands || options.dryRun || (path && canAsk() && agrees('Import them?'));
    if (!hasConsent) throw new SshmError('Nothing was imported. If you trust them, pass --allow-commands.');
  }
  const code = change(workspace, intent, options);
  notes.forEach(warn);
  return code;
}
