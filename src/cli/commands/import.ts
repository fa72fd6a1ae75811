import { createReadStream } from 'node:fs';
import { LIMITS, readConfig } from '../../config/read';
import { causeOf, SshmError } from '../../errors';
import { prepareImport } from '../../inventory/import';
import { defineCommand } from '../command';
import { repeatable } from '../flags';
import { change, requireAllowed } from '../shared/change';
import { DRY_RUN_FLAG } from '../shared/change-flags';
import { tell, warn } from '../shared/output';
import { canAsk, confirm } from '../shared/prompt';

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

export const command = defineCommand('import <file>', {
  summary: 'add the hosts of a file; - is standard input',
  examples: [
    'sshm import servers.csv --tag office --dry-run',
    'vagrant ssh-config | sshm import - --file vagrant.conf',
  ],
  flags: {
    ...DRY_RUN_FLAG,
    '--from <format>': {
      description: 'the format (default: detected)',
      choices: ['ssh', 'csv', 'json', 'ansible', 'lazyssh'],
    },
    '--file <file>': 'the config file to put them in',
    '--tag <tag>': repeatable('a tag for all of them'),
    '--allow-commands': 'allow lines that run a local command, such as ProxyCommand',
  },
  async run({ workspace, args: [source], options }) {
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
      const hasConsent = options.allowCommands || options.dryRun || (path && canAsk() && confirm('Import them?'));
      if (!hasConsent) throw new SshmError('Nothing was imported. If you trust them, pass --allow-commands.');
    }
    const code = change(workspace, intent, options);
    notes.forEach(warn);
    return code;
  },
});
