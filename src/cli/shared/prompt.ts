import { readSync } from 'node:fs';
import { errorCode } from '../../errors';
import { sleep } from '../../store/process';
import { printableLines } from '../../text/printable';
import { isTerminal, write } from './output';

export function canAsk(): boolean {
  return isTerminal(0) && isTerminal(2);
}

/** No is the default. */
export function confirm(question: string): boolean {
  write(2, `${printableLines(question)} [y/N] `);
  const answer = Buffer.alloc(256);
  for (;;) {
    try {
      return /^y(es)?$/i.test(answer.toString('utf8', 0, readSync(0, answer)).trim());
    } catch (error) {
      if (errorCode(error) !== 'EAGAIN') return false;
      sleep(20);
    }
  }
}
