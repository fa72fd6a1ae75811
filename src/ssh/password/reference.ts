// Where a password is kept, as `--password-from` and the config's comment spell it.
import { SshmError } from '../../errors';
import { shellWord } from '../../text/words';

export type ManagerName = 'keychain' | 'pass' | 'op' | 'bw' | 'vault' | 'command';

export interface Reference {
  readonly manager: ManagerName;
  /** What follows the colon. It never starts with `-`. */
  readonly entry: string;
}

export const REFERENCE_FORMS = 'keychain, pass:PATH, op://VAULT/ITEM/FIELD, bw:ITEM, vault:PATH#FIELD or command:NAME';

const SHAPES: Record<ManagerName, [shape: RegExp, form: string]> = {
  keychain: [/^\S/, 'keychain or keychain:ENTRY'],
  pass: [/^\S(.*[^/])?$/, 'pass:PATH'],
  op: [/^\/\/[^/]+(\/[^/]+){2,3}$/, 'op://VAULT/ITEM/FIELD'],
  bw: [/^\S/, 'bw:ITEM'],
  vault: [/^[^\s#][^#]*#[^#]+$/, 'vault:PATH#FIELD'],
  command: [/^\w[\w.-]*$/, 'command:NAME, with a name from "password_commands" in config.json'],
};

/** The errors never repeat the text, which may be a password that was typed in the wrong place. */
export function parseReference(text: string): Reference {
  const refuse = (message: string): never => {
    throw new SshmError(message, 'password-from');
  };
  if (/[\x00-\x1f\x7f-\x9f\u2028\u2029]/.test(text))
    refuse('A password reference cannot contain a line break or a control character.');
  const [, prefix = '', entry = ''] = /^(\w+):(.*)$/.exec(text) ?? [];
  if (!Object.hasOwn(SHAPES, prefix)) refuse(`Say where the password is kept: ${REFERENCE_FORMS}.`);
  const manager = prefix as ManagerName;
  const [shape, form] = SHAPES[manager];
  if (entry.startsWith('-')) refuse(`What follows "${manager}:" cannot start with "-".`);
  if (!shape.test(entry)) refuse(`Write the password reference as ${form}.`);
  return { manager, entry };
}

/** The command that asks for a password and puts it in the keychain. */
export function keychainStoreCommand(entry: string, platform: string): string {
  const words =
    platform === 'darwin'
      ? ['security', 'add-generic-password', '-U', '-s', 'sshm', '-a', entry, '-w']
      : ['secret-tool', 'store', '--label', `sshm ${entry}`, 'service', 'sshm', 'account', entry];
  return words.map(shellWord).join(' ');
}

export const NOT_ON_WINDOWS = 'sshm does not fetch passwords on Windows, so ssh asks for them.';
