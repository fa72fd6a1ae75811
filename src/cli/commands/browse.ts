import { SshmError } from '../../errors';
import { loadConfig } from '../../hosts/workspace';
import type { Invocation } from '../invocation';
import { commandNames } from '../outline';
import { isInteractive } from '../shared/output';

export async function run({
  workspace,
  options,
  outline,
}: Invocation<{ search?: boolean; updateCheck: boolean }>): Promise<number> {
  if (!isInteractive()) throw new SshmError('The table needs a terminal. In scripts and pipes, use "sshm search".');
  const { runApp } = await import('../../tui/app');
  await runApp(workspace, {
    config: loadConfig(workspace),
    commandNames: commandNames(outline),
    looksForUpdates: options.updateCheck,
    prepare: (state) => (options.search ? { ...state, focus: 'filter' } : state),
  });
  return 0;
}
