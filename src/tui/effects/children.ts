// Programs that take over the terminal, or run beside it.

import { resolve } from '../../config/resolve';
import { isNone, settingsOf, winnerOf } from '../../config/settings';
import { requireChangeable } from '../../hosts/change/commit';
import { requireUsableName } from '../../hosts/select';
import { SSH_FAILED } from '../../ssh/command';
import { copyToClipboard, openEditor, openSftp, openTmuxWindows } from '../../ssh/desktop';
import { connect } from '../../ssh/login/connect';
import { readHistory } from '../../store/history';
import { printable } from '../../text/printable';
import { count } from '../../text/words';
import { BAD, GOOD, WARN } from '../line';
import type { World } from './world';

const TOO_SHORT_TO_READ_MS = 2000;

async function holdScreen(world: World, program: string, code: number): Promise<string> {
  const text = `${program} ended with exit code ${code}.`;
  await world.terminal.pause(`${printable(text)} Press any key to go back to sshm.`);
  return text;
}

export async function logIn(world: World, name: string): Promise<void> {
  requireUsableName(name);
  const config = world.config();
  const command = winnerOf(settingsOf(resolve(config, name)), 'remotecommand');
  const { failure, warning } = await world.terminal.lend(async () => {
    world.terminal.write(`Connecting to ${printable(name)}...\r\n`);
    const started = Date.now();
    const { code, warning } = await connect(config, { name });
    const runsCommand = command !== undefined && !isNone(command.value);
    if (runsCommand && code === 0 && Date.now() - started < TOO_SHORT_TO_READ_MS)
      await holdScreen(world, `ssh ${name}`, code);
    // A shell's exit code is its last command's, which is no failure of the login.
    const hasFailed = code === SSH_FAILED || (code !== 0 && runsCommand);
    return { failure: hasFailed ? await holdScreen(world, `ssh ${name}`, code) : undefined, warning };
  });
  world.dispatch({ type: 'history', history: readHistory(config.machine) });
  const text = failure ?? warning;
  if (text) world.dispatch({ type: 'notice', text, style: failure ? BAD : WARN });
}

export async function transferFiles(world: World, name: string): Promise<void> {
  requireUsableName(name);
  await world.terminal.lend(async () => {
    const { code } = await openSftp(world.config(), name);
    if (code) await holdScreen(world, `sftp ${name}`, code);
  });
}

export async function editFile(world: World, file: string, line: number): Promise<void> {
  requireChangeable(world.workspace);
  await world.terminal.lend(async () => {
    const { code } = await openEditor(file, line);
    if (code) await holdScreen(world, 'The editor', code);
  });
  world.reload();
}

export function copy(world: World, text: string, what: string): void {
  // OSC 52 reaches the clipboard of the machine that the user sits at, also through ssh and tmux.
  world.terminal.write(`\x1b]52;c;${Buffer.from(text).toString('base64')}\x07`);
  copyToClipboard(text);
  world.dispatch({ type: 'notice', text: `Copied: ${what}`, style: GOOD });
}

export async function openWindows(world: World, names: readonly string[]): Promise<void> {
  names.forEach(requireUsableName);
  await openTmuxWindows(world.config(), names);
  world.dispatch({ type: 'history', history: readHistory(world.workspace.machine) });
  world.dispatch({ type: 'notice', text: `Opened ${count(names.length, 'tmux window')}.`, style: GOOD });
}
