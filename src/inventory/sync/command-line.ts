// A source's command is a list of words. No shell ever sees it, and it is stored, so it must hold no secret.
import { SshmError } from '../../errors';

const PIECE = /'([^']*)'|"((?:[^"\\]|\\.)*)"|\\(.)|(\s+)|(.)/gs;
const PIECE_ON_WINDOWS = /'([^']*)'|"([^"]*)"|(?!)()|(\s+)|(.)/gs;

/** With a shell's quotes and `~/`, and nothing else of it. What only a shell would understand is refused. */
export function splitCommand(text: string, home: string, platform: string): string[] {
  const refuse = (fault: string): never => {
    throw new SshmError(`The command ${fault}`, 'run');
  };
  const words: string[] = [];
  let word: string | undefined;
  for (const piece of `${text} `.matchAll(platform === 'win32' ? PIECE_ON_WINDOWS : PIECE)) {
    const [, single, double, escaped, blank, plain = ''] = piece;
    if (/['"]/.test(plain)) refuse('has a quote that is not closed.');
    if (/[|&;<>`$]/.test(plain))
      refuse(`runs without a shell, so "${plain}" means nothing in it. Put it in quotes, or use: sh -c '…'`);
    if (blank) {
      if (word !== undefined) words.push(word);
      word = undefined;
    } else if (word === undefined && text.startsWith('~/', piece.index)) word = home;
    else {
      const quoted = platform === 'win32' ? double : double?.replace(/\\(["\\$`])/g, '$1');
      word = (word ?? '') + (single ?? quoted ?? escaped ?? plain);
    }
  }
  if (!words[0]) refuse('is empty.');
  if (/^\w+=/.test(words[0] as string)) refuse('runs without a shell. To set a variable, start it with "env".');
  return words;
}

const SECRET_NAME = '(?:token|password|passwd|secret|(?:api|secret|access|auth)[-_]?key)';
// A variable, a command, a file and a placeholder are not the secret itself.
const VALUE = `["']?[^\\s"'$\`@/~<%&-]`;
const SECRETS = [
  new RegExp(`(?:^|\\s)--?[\\w-]*${SECRET_NAME}[= ]${VALUE}`, 'i'),
  new RegExp(`${SECRET_NAME}(?:=(?!=)|: )${VALUE}`, 'i'),
  new RegExp(`\\b(?:authorization: *\\w+|bearer) +${VALUE}`, 'i'),
  /:\/\/[^\s/:@]+:[^\s/@$]+@/,
  /\bcurl .*(?:-u|--user)[ =]["']?[^\s:]+:[^\s$"']/,
  /\b(?:do[opr]_v1_[\da-f]{16}|tskey-\w+-|gh[pos]_\w{20}|glpat-|hvs\.\w{16}|ya29\.|eyJ[\w-]{10,}\.eyJ)/,
];

export function requireNoSecret(words: readonly string[]): void {
  const line = words.join(' ');
  if (!SECRETS.some((secret) => secret.test(line))) return;
  throw new SshmError(
    'The command seems to hold a token or a password, and sshm stores none.\n' +
      "Use the tool's own login, or a variable that is read when it runs: --run \"sh -c 'tool --token \\$TOKEN'\"",
    'run',
  );
}
