// A remote program that is cut off never resets the terminal modes that it has set. A full reset (RIS) would clear the
// screen, and a soft one (DECSTR) misses most of it, so each mode is named.
import { isatty } from 'node:tty';

const off = (...modes: number[]): string => modes.map((mode) => `\x1b[?${mode}l`).join('');

const END_OPEN_STRING = '\x1b\\';
const SYNCHRONISED_OUTPUT = off(2026);
const MOUSE = off(9, 1000, 1001, 1002, 1003, 1005, 1006, 1015, 1016);
/** Of focus, pastes, the colour scheme and the size. */
const REPORTS = off(1004, 2004, 2031, 2048);
/** Cursor keys, the keypad, modifyOtherKeys, a locked keyboard, and Enter as CR LF. */
const KEYS = `${off(1, 66)}\x1b>\x1b[>4;0m\x1b[>4m\x1b[2l\x1b[20l`;
/** Popping more than it holds empties the stack. Each screen has its own. */
const KITTY_KEYS = '\x1b[<999u\x1b[=0;1u';
/** These two move the cursor. */
const MARGINS = `${off(69)}\x1b[r`;
const ORIGIN = off(6);
/** Insert mode, reverse video, reverse wrap and wrap; then the character sets and the attributes. */
const TEXT = `\x1b[4l${off(5, 45)}\x1b[?7h\x1b(B\x1b)B\x0f\x1b[m`;
const CURSOR = '\x1b[0 q\x1b[?25h';
const END_HYPERLINK = '\x1b]8;;\x1b\\';

export function resetSequence({ TERM = '', TMUX }: NodeJS.ProcessEnv): string {
  if (TERM === 'dumb') return '';
  const isBasic = !TMUX && /^(linux|vt\d|ansi|cons|screen)/.test(TERM);
  // Leaving the alternate screen restores a saved cursor. Entering it first makes that the right one on either screen.
  const alternateScreen = `\x1b[?1049h${isBasic ? '' : KITTY_KEYS + MARGINS + ORIGIN}\x1b[?1049l`;
  return [
    END_OPEN_STRING + SYNCHRONISED_OUTPUT + MOUSE + REPORTS,
    alternateScreen,
    `\x1b7${KITTY_KEYS}${MARGINS}\x1b8`,
    KEYS + TEXT + CURSOR,
    isBasic ? '' : END_HYPERLINK,
  ].join('');
}

/** Keeps the text and the cursor's place, and writes nothing to a pipe or a file. */
export function resetTerminal(): void {
  if (!isatty(1)) return;
  // The terminal may be gone, and that may be why the login ended.
  process.stdout.write(resetSequence(process.env), (error) => error && process.stdout.once('error', () => {}));
}
