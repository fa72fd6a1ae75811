// The folder's entry. The command tree is declared here and in definitions/; help, completion and the man page are
// generated from it. A command's own file is loaded only when it runs.

import { existsSync } from 'node:fs';
import { Command } from 'commander';
import { causeOf } from '../errors';
import type { Workspace } from '../hosts/workspace';
import { openWorkspace, type WorkspaceOptions } from '../hosts/workspace';
import { STAMP } from '../stamp';
import { pendingFile, sshmFolder } from '../store/folder';
import { defineChangeCommands } from './definitions/change';
import { type Define, type Definition, showExamples } from './definitions/define';
import { defineReachCommands } from './definitions/reach';
import { defineReadCommands } from './definitions/read';
import { defineSetupCommands } from './definitions/setup';
import { defineTransferCommands } from './definitions/transfer';
import { outlineOf } from './outline';
import { warn, write } from './shared/output';

const EXAMPLES = [
  'sshm                         browse, filter and connect',
  'sshm web1                    log in',
  'sshm root@web1 df -h         run a command',
  'sshm search prod -f json     list hosts for a script',
];

/** Every command first sets right what a killed change left, unless it may not write. */
async function recoverIfInterrupted({ machine, readOnly }: Workspace, options: object): Promise<void> {
  const folder = sshmFolder(machine);
  if (readOnly || 'dryRun' in options || !existsSync(pendingFile(folder))) return;
  const { withChangeLock } = await import('../store/transaction');
  try {
    withChangeLock(folder, (recovery) => recovery && warn(recovery));
  } catch (error) {
    warn(`warning: an interrupted change could not be set right. ${causeOf(error)}`);
  }
}

export function buildProgram(argv: readonly string[] = [], onExitCode?: (code: number) => void): Command {
  const afterDashes = argv.includes('--') ? argv.slice(argv.indexOf('--') + 1) : [];
  const program = new Command('sshm')
    .description('An SSH host manager for the terminal.')
    .usage('[options] [[USER@]HOST [COMMAND...]]\n       sshm [options] <command>')
    .version(`sshm version ${STAMP.version}`, '-v, --version', 'print the version')
    .option('-c, --config <file>', 'the ssh config to use (default: ~/.ssh/config)')
    .option('-s, --search', 'open the table with the cursor in the filter')
    .option('-t, --tty', 'force a terminal for the remote command')
    .option('--read-only', 'refuse every change to the config')
    .option('--as-command', 'take the next word as a command, also where a host has that name')
    .option('--no-update-check', 'do not look for a newer release')
    .helpCommand(true)
    .configureHelp({ showGlobalOptions: true })
    .configureOutput({
      writeOut: (text) => write(1, text),
      writeErr: (text) => write(2, text),
      outputError: (text) => warn(text.replace(/^error: /, '').trim()),
    })
    .exitOverride();

  const bind = (command: Command, { examples, load }: Pick<Definition, 'examples' | 'load'>): Command => {
    showExamples(command, examples);
    return command.action(async () => {
      const options = command.optsWithGlobals<WorkspaceOptions>();
      const invocation = {
        workspace: openWorkspace(options),
        args: command.args,
        options: options as never,
        outline: outlineOf(program),
        afterDashes,
      };
      await recoverIfInterrupted(invocation.workspace, options);
      const code = await (await load()).run(invocation);
      onExitCode?.(code);
    });
  };
  const define: Define = (parent, definition) =>
    bind(parent.command(definition.usage, { hidden: definition.hidden }).description(definition.summary), definition);

  bind(program, { examples: EXAMPLES, load: () => import('./commands/browse') });
  defineReadCommands(program, define);
  defineChangeCommands(program, define);
  defineTransferCommands(program, define);
  defineReachCommands(program, define);
  defineSetupCommands(program, define);
  return program;
}
