import { closeSync, openSync } from 'node:fs';
import type { Config } from '../../config/model';
import { SshmError } from '../../errors';
import type { Intent } from '../../hosts/change/intent';
import type { Workspace } from '../../hosts/workspace';
import { attempt } from '../../store/machine';
import type { Offer } from '../../tui/features/import/pick';
import { change } from './change';
import { isTerminal, tell } from './output';

/** Standard input may hold the file, so the keys can also come from the controlling terminal. */
function hasKeyboard(): boolean {
  if (isTerminal(0)) return true;
  const descriptor = attempt(() => openSync('/dev/tty', 'r'));
  if (descriptor !== undefined) closeSync(descriptor);
  return descriptor !== undefined;
}

export function requireTerminalToPick(): void {
  if (!isTerminal(1) || !hasKeyboard() || process.env.TERM === 'dumb')
    throw new SshmError('--pick needs a terminal. Without it, all hosts are imported; --dry-run shows them first.');
}

/** An intent for the hosts that the user ticks; nothing if the screen is left. */
async function pickHosts(workspace: Workspace, config: Config, offer: Offer): Promise<Intent | undefined> {
  const { runApp } = await import('../../tui/app');
  const { openPick } = await import('../../tui/features/import/pick');
  let picked: Intent | undefined;
  await runApp(workspace, {
    config,
    commandNames: [],
    looksForUpdates: false,
    prepare: (state) =>
      openPick({ ...state, notice: undefined, isFormOnly: true }, offer, (current, intent) => [
        current,
        (app) => {
          picked = intent;
          app.quit();
        },
      ])[0],
  });
  return picked;
}

export async function importPicked(
  workspace: Workspace,
  config: Config,
  offer: Offer,
  options: { readonly allowCommands?: boolean | undefined; readonly dryRun?: boolean | undefined },
): Promise<number> {
  const allowsCommands = Boolean(options.allowCommands || options.dryRun);
  const intent = await pickHosts(workspace, config, { ...offer, allowsCommands });
  if (intent) return change(workspace, intent, options, offer.notes);
  tell('Nothing was imported.');
  return 0;
}
