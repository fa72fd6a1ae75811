// Logging in and searching are in the small bundle that every start reads, so they need no other.
import { existsSync } from 'node:fs';
import { openWorkspace } from '../hosts/workspace';
import { pendingFile, sshmFolder } from '../store/folder';
import type { Call } from './argv/call';
import type { Invocation } from './command';
import type { Outline } from './outline';

type QuickRun = (invocation: Invocation) => Promise<number | undefined>;

const QUICK_COMMANDS = new Map<string, QuickRun>([
  ['connect', async (invocation) => (await import('./login/log-in')).logInIfKnown(invocation)],
  ['search', async (invocation) => (await import('./commands/search')).command.run(invocation)],
]);

/**
 * Gives the exit code, or nothing where the large bundle is needed: for another command, for a question about an
 * unknown host, or to recover from an interrupted change first.
 */
export async function runQuickly(call: Call, outline: Outline): Promise<number | undefined> {
  const run = QUICK_COMMANDS.get(call.path.join(' '));
  if (!run) return undefined;
  const workspace = openWorkspace(call.options);
  if (existsSync(pendingFile(sshmFolder(workspace.machine)))) return undefined;
  return run({ ...call, workspace, outline });
}
