import { createReadStream } from 'node:fs';
import { LIMITS, readConfig } from '../../config/read';
import { causeOf, SshmError } from '../../errors';
import { prepareImport } from '../../inventory/import';
import { defineCommand } from '../command';
import { repeatable } from '../flags';
import { change, requireAllowed } from '../shared/change';
import { DRY_RUN_FLAG } from '../shared/change-flags';
import { tell, warn } from '../shared/output';
import { importPicked, requireTerminalToPick } from '../shared/pick';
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
    '--pick': 'show the hosts, and import those that you tick',
    '--file <file>': 'the config file to put them in',
    '--tag <tag>': repeatable('a tag for all of them'),
    '--allow-commands': 'allow lines that run a local command, such as ProxyCommand',
  },
  async run({ workspace, args: [source], options }) {
    requireAllowed(workspace, options);
    if (options.pick) requireTerminalToPick();
    const path = source === '-' ? undefined : source;
    const request = {
      bytes: await bytesOf(path),
      path,
      format: options.from,
      file: options.file,
      tags: options.tag ?? [],
    };
    const config = readConfig(workspace);
    const prepared = await prepareImport(config, request);
    if (options.pick) return importPicked(workspace, config, { ...prepared, label: path ?? 'stdin' }, options);
    const { intent, notes, localCommands } = prepared;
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
