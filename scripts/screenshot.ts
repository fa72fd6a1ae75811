// `npm run screenshot`: runs the demo in tmux and saves its screen as docs/screen.svg.
import { execFile } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { setTimeout as delay } from 'node:timers/promises';
import { promisify } from 'node:util';
import { setStage } from '../demo/stage';
import { requirePrograms } from './system-packages';

const [COLUMNS, ROWS] = [144, 24];
const CELL = { width: 8.4, height: 19 };
const MARGIN = 14;
const THEME = {
  text: '#d5d9e0',
  back: '#171b22',
  31: '#f07178',
  32: '#8fd694',
  35: '#d6a2f0',
  36: '#6cd0dd',
} as Record<string, string>;

const escaped = (text: string): string => text.replaceAll('&', '&amp;').replaceAll('<', '&lt;');

/** Each word is pinned to its cells, so that the picture holds in any monospace font. */
function toSvg(screen: string): string {
  const parts: string[] = [];
  const style = new Set<string>();
  for (const [row, line] of screen.split('\n').entries()) {
    let column = 0;
    const y = MARGIN + row * CELL.height;
    for (const [piece, codes] of line.matchAll(/\x1b\[([\d;]*)m|[!-~]+| +|./gu)) {
      for (const code of codes?.split(';') ?? []) {
        for (const old of style)
          if (Number(code) === 0 || (code.length === 2 && code[0] === old[0] && old.length === 2)) style.delete(old);
        style.add(code);
      }
      if (codes !== undefined) continue;
      const [x, width] = [MARGIN + column * CELL.width, piece.length * CELL.width].map((each) => each.toFixed(1));
      const colour = THEME[[...style].find((code) => THEME[code]) ?? 'text'];
      const looks = `${style.has('1') ? ' font-weight="bold"' : ''}${style.has('2') ? ' opacity=".55"' : ''}`;
      column += piece.length;
      if (style.has('7'))
        parts.push(`<rect x="${x}" y="${y}" width="${Number(width) + 1}" height="${CELL.height}" fill="${colour}"/>`);
      if (!piece.trim()) continue;
      parts.push(
        `<text x="${x}" y="${y + 14}" textLength="${width}" fill="${style.has('7') ? THEME.back : colour}"${looks}>${escaped(piece)}</text>`,
      );
    }
  }
  const [width, height] = [Math.round(COLUMNS * CELL.width + 2 * MARGIN), ROWS * CELL.height + 2 * MARGIN];
  return `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${width} ${height}" width="${width}" font-family="'DejaVu Sans Mono', Menlo, Consolas, monospace" font-size="14">
<title>The sshm table after a ping, with one host's details beside it</title>
<rect width="${width}" height="${height}" rx="8" fill="${THEME.back}"/>
${parts.join('\n')}
</svg>
`;
}

async function main(): Promise<void> {
  requirePrograms(['tmux']);
  const env: NodeJS.ProcessEnv = { ...(await setStage()), LC_ALL: 'C.UTF-8', NO_COLOR: '', TMUX: '' };
  const tmux = async (...args: string[]): Promise<string> =>
    (await promisify(execFile)('tmux', ['-u', '-f', '/dev/null', '-S', `${env.HOME}/tmux`, ...args], { env })).stdout;
  const until = async (text: string): Promise<void> => {
    while (!(await tmux('capture-pane', '-p')).includes(text)) await delay(50);
  };
  await tmux(
    'new-session',
    '-d',
    '-x',
    `${COLUMNS}`,
    '-y',
    `${ROWS}`,
    process.execPath,
    'bin/sshm.js',
    '--no-update-check',
  );
  await until('hosts');
  await tmux('send-keys', 'p');
  await until('offline, ');
  await tmux('send-keys', 'r', 'g', 'j', 'j');
  await until('via gate');
  writeFileSync('docs/screen.svg', toSvg(await tmux('capture-pane', '-p', '-e', '-N')));
  await tmux('kill-server');
  process.exit();
}

void main();
