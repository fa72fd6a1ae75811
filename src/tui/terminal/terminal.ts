// Takes the terminal, lends it to a child, and gives it back as it was, however the program ends.
import { constants } from 'node:os';
import { resetTerminal } from '../../ssh/login/terminal-reset';
import { attempt } from '../../store/machine';
import type { Frame, Size } from '../line';
import type { Input } from './input';
import { Keyboard } from './keyboard';
import { abilitiesOf, Painter } from './painter';

// Alternate screen, bracketed paste, and no wrap at the last column.
const TAKE = '\x1b[?1049h\x1b[?2004h\x1b[?7l';
const MOUSE_ON = '\x1b[?1000h\x1b[?1006h';
// The clearing is for terminals that have no alternate screen.
const GIVE_BACK = '\x1b[?1006l\x1b[?1000l\x1b[?2004l\x1b[?7h\x1b[m\x1b[H\x1b[J\x1b[?1049l\x1b[?25h';

export interface TerminalEvents {
  onInput(input: Input): void;
  /** Also after the terminal was away; the next frame is drawn whole. */
  onResize(size: Size): void;
}

export class Terminal {
  private readonly keyboard: Keyboard;
  private readonly painter = new Painter(abilitiesOf(process.env));
  private isTaken = false;
  private isLent = false;
  private isExiting = false;
  private endingSignal: NodeJS.Signals | undefined = undefined;
  private onNextKey: (() => void) | undefined = undefined;

  constructor(
    private readonly events: TerminalEvents,
    private readonly usesMouse: boolean,
  ) {
    this.keyboard = new Keyboard(
      (input) => {
        if (!this.onNextKey) events.onInput(input);
        // Mouse reports may be left over from a remote program.
        else if (input.type === 'key' || input.type === 'paste') this.onNextKey();
      },
      () => this.endBy('SIGHUP'),
    );
    process.stdout.on('resize', () => this.isTaken && this.refresh()).on('error', () => this.endBy('SIGHUP'));
    process.on('exit', () => {
      this.isExiting = true;
      this.giveBack();
    });
    for (const signal of ['SIGTERM', 'SIGHUP', 'SIGINT', 'SIGQUIT'] as const)
      process.on(signal, () => this.endBy(signal));
  }

  /** False while a child has the terminal. */
  get isOnScreen(): boolean {
    return this.isTaken;
  }

  get size(): Size {
    return { width: process.stdout.columns || 80, height: process.stdout.rows || 24 };
  }

  private endBy(signal: NodeJS.Signals): void {
    // Giving back a terminal that is gone fails, and a second exit would skip the rest of the clearing up.
    if (this.isExiting) return;
    if (!this.isLent) process.exit(128 + constants.signals[signal]);
    // The child hears the signal too. Ctrl+C is meant for it alone.
    if (signal === 'SIGTERM' || signal === 'SIGHUP') this.endingSignal = signal;
  }

  take(): void {
    this.isTaken = true;
    this.keyboard.listen();
    this.write(TAKE + (this.usesMouse ? MOUSE_ON : ''));
    this.refresh();
  }

  giveBack(): void {
    if (!this.isTaken) return;
    this.isTaken = false;
    attempt(() => this.write(GIVE_BACK));
    attempt(() => this.keyboard.release());
  }

  refresh(): void {
    this.painter.reset(this.size);
    this.events.onResize(this.size);
  }

  write(text: string): void {
    process.stdout.write(text);
  }

  draw(frame: () => Frame): void {
    if (this.isTaken) this.write(this.painter.paint(frame()));
  }

  async lend<T>(borrower: () => Promise<T>): Promise<T> {
    this.giveBack();
    this.isLent = true;
    try {
      return await borrower();
    } finally {
      this.isLent = false;
      resetTerminal();
      if (this.endingSignal) this.endBy(this.endingSignal);
      this.take();
    }
  }

  /** While lent: leaves the child's last words on the screen until a key is pressed. */
  async pause(prompt: string): Promise<void> {
    if (this.endingSignal) return;
    this.isLent = false;
    this.keyboard.listen();
    this.write(`\r\n${prompt}`);
    await new Promise<void>((resume) => {
      this.onNextKey = () => {
        this.keyboard.release();
        resume();
      };
    });
    this.onNextKey = undefined;
    this.write('\r\x1b[K');
  }

  suspend(): void {
    if (process.platform === 'win32') return;
    this.giveBack();
    process.kill(0, 'SIGTSTP');
    this.take();
    // A stopped process is not told of a resize.
    process.kill(process.pid, 'SIGWINCH');
  }
}
