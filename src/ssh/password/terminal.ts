// The terminal on which a manager may ask to be unlocked.
import { isatty } from 'node:tty';

/** A program that draws on the terminal, such as the table. */
export interface TerminalOwner {
  /** Nothing while it cannot lend it. */
  lend<T>(borrower: () => Promise<T>): Promise<T> | undefined;
}

let owner: TerminalOwner | undefined;

export function setTerminalOwner(newOwner: TerminalOwner): void {
  owner = newOwner;
}

function ownTerminal(): number | undefined {
  if (!isatty(2)) return undefined;
  return isatty(0) ? 0 : 2;
}

/** An attended login has the terminal already. An owner is disturbed only if a try without it `needsTerminal`. */
export async function onTerminal<T>(
  isAttended: boolean,
  work: (terminal: number | undefined) => Promise<T>,
  needsTerminal: (outcome: T) => boolean,
): Promise<T> {
  if (isAttended || !owner) return work(ownTerminal());
  const outcome = await work(undefined);
  return (needsTerminal(outcome) && owner.lend(() => work(ownTerminal()))) || outcome;
}
