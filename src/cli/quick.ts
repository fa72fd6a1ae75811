// Logging in and searching are in the small bundle that every start reads, so they need no other.
import { existsSync } from 'node:fs';
import { openWorkspace } from '../hosts/workspace';
import { pendingFile, sshmFolder } from '../store/folder';
import type { Call } from './argv/call';
import type { LoadCommand } from './command';
import type { Outline } from './outline';

const QUICK_COMMANDS = new Map<string, LoadCommand>([
  ['connect', () => import('./commands/connect')],
  ['search', () => import('./commands/search')],
]);

/** Gives the exit code, or nothing for another command or where an interrupted change must be recovered first. */
export async function runQuickly(call: Call, outline: Outline): Promise<number | undefined> {
  const load = QUICK_COMMANDS.get(call.path.join(' '));
  if (!load) return undefined;
  const workspace = openWorkspace(call.options);
  if (existsSync(pendingFile(sshmFolder(workspace.machine)))) return undefined;
  return (await load()).command.run({ ...call, workspace, outline });
}
