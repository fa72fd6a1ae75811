// Small effects that several features use.

import { copyToClipboard } from '../../ssh/desktop';
import { readHistory } from '../../store/history';
import { printable } from '../../text/printable';
import { GOOD } from '../line';
import type { Effect, Runtime } from '../state';
import { notice, withTable } from '../steps';
import { relisted } from '../table/table';

export const quit: Effect = (app) => app.quit();

/** Reads the login history again, after something has changed it. */
export function reloadHistory(app: Runtime): void {
  const history = readHistory(app.workspace.machine);
  app.dispatch((state) => [withTable(state, relisted(state.table, { history }))]);
}

/** While a program has the terminal: keeps its output on the screen until a key is pressed. */
export async function holdScreen(app: Runtime, program: string, code: number): Promise<string> {
  const text = `${program} ended with exit code ${code}.`;
  await app.terminal.pause(`${printable(text)} Press any key to go back to sshm.`);
  return text;
}

export function copyText(text: string, what: string): Effect {
  return (app) => {
    // OSC 52 reaches the clipboard of the machine that the user sits at, also through ssh and tmux.
    app.terminal.write(`\x1b]52;c;${Buffer.from(text).toString('base64')}\x07`);
    copyToClipboard(text);
    app.dispatch(notice(`Copied: ${what}`, GOOD));
  };
}
