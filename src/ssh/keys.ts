// Keys are described by ssh-keygen and ssh-add. sshm keeps and prints only their public halves.
import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { resolve as absolute, join } from 'node:path';
import type { Machine } from '../config/machine';
import { type Config, shortPath } from '../config/model';
import { resolve } from '../config/resolve';
import { expandHostname, isNone, settingsOf, winnerOf } from '../config/settings';
import { SshmError } from '../errors';
import { pushTo } from '../text/words';
import { BATCH, batchEnvironment, withoutExtras } from './batch';
import { capture } from './capture';
import { cannotStart, sshArgs } from './command';
import { expandTokens, filesMeant } from './effective';
import { Slots } from './slots';

export interface KeyInfo {
  /** Nothing for a key that only the agent has. */
  readonly path: string | null;
  readonly type: string;
  readonly bits: number | null;
  readonly fingerprint: string;
  readonly comment: string;
  readonly in_agent: boolean;
  readonly hosts: readonly string[];
}

const DEFAULT_KEYS = ['id_rsa', 'id_ecdsa', 'id_ecdsa_sk', 'id_ed25519', 'id_ed25519_sk', 'id_dsa'].map(
  (name) => `~/.ssh/${name}`,
);
const PUBLIC_KEY = /^(?:ssh|ecdsa|sk)-[\w@.-]+ AAAA[A-Za-z0-9+/=]+(?: [^\x00-\x1f]*)?$/;
const LARGEST_KEY = 64 * 1024;

function textOf(file: string, machine: Machine): string {
  const read = machine.read(file, LARGEST_KEY);
  return read.kind === 'file' ? read.bytes.toString().trim() : '';
}

/** The key files that ssh would try for the host, whether or not they exist. */
export function keyFilesOf(config: Config, name: string): string[] {
  const { machine } = config;
  const settings = settingsOf(resolve(config, name));
  const value = (key: string): string | undefined => winnerOf(settings, key)?.value;
  const host = {
    name,
    hostname: expandHostname(value('hostname') ?? '%h', name),
    port: Number(value('port') ?? 22),
    user: value('user') ?? machine.account().name,
  };
  const named = settings.winners.filter(({ keyword }) => keyword.key === 'identityfile').map((line) => line.value);
  return (named.length ? named : DEFAULT_KEYS)
    .filter((path) => !isNone(path))
    .map((path) => absolute(filesMeant(expandTokens(path, host, machine), machine)[0] as string).replace(/\.pub$/, ''));
}

function fingerprintLines(text: string): Pick<KeyInfo, 'type' | 'bits' | 'fingerprint' | 'comment'>[] {
  return [...text.matchAll(/^(\d+) (\S+) (.*) \((\S+)\)$/gm)].map(
    ([, bits, fingerprint = '', comment = '', type = '']) => ({
      type,
      bits: Number(bits),
      fingerprint,
      comment,
    }),
  );
}

export async function listKeys(config: Config): Promise<KeyInfo[]> {
  const { machine } = config;
  const users = new Map<string, string[]>();
  for (const name of config.names) for (const file of new Set(keyFilesOf(config, name))) pushTo(users, file, name);
  const folder = join(machine.home, '.ssh');
  const inFolder = machine
    .list(folder)
    .filter((name) => !name.endsWith('-cert.pub'))
    .map((name) => join(folder, name.replace(/\.pub$/, '')));
  const isPrivate = (file: string): boolean => /^-----BEGIN [A-Z ]*PRIVATE KEY-----/.test(textOf(file, machine));
  const hasPublic = (file: string): boolean => PUBLIC_KEY.test(textOf(`${file}.pub`, machine));
  const files = [...new Set([...inFolder, ...users.keys()])]
    .filter((file) => hasPublic(file) || isPrivate(file))
    .sort();
  const inAgent = fingerprintLines((await capture('ssh-add', ['-l'], { timeoutMs: 5000 })).stdout);
  const slots = new Slots(8);
  const describe = async (file: string): Promise<KeyInfo> => {
    const { stdout } = await capture('ssh-keygen', ['-l', '-f', hasPublic(file) ? `${file}.pub` : file], {
      env: batchEnvironment(),
    });
    const [facts = { type: 'unknown', bits: null, fingerprint: '', comment: '' }] = fingerprintLines(stdout);
    const in_agent = inAgent.some(({ fingerprint }) => fingerprint === facts.fingerprint);
    return { path: existsSync(file) ? file : `${file}.pub`, ...facts, in_agent, hosts: users.get(file) ?? [] };
  };
  const keys = await Promise.all(files.map((file) => slots.within('', () => describe(file))));
  const agentOnly = inAgent.filter((each) => !keys.some(({ fingerprint }) => fingerprint === each.fingerprint));
  return [...keys, ...agentOnly.map((facts) => ({ path: null, ...facts, in_agent: true, hosts: [] }))];
}

/** Of the given file, else of the first key that ssh would try. */
export async function publicKeyFor(
  config: Config,
  name: string,
  given: string | undefined,
): Promise<{ file: string; line: string }> {
  const { machine } = config;
  const candidates = given ? [absolute(filesMeant(given, machine)[0] as string)] : keyFilesOf(config, name);
  const file = candidates.find((each) => existsSync(each) || existsSync(`${each}.pub`));
  if (!file && given) throw new SshmError(`There is no key file ${given}.`);
  if (!file)
    throw new SshmError(`There is no key for ${name} yet. Make one with "ssh-keygen -t ed25519", or pass --identity.`);
  let line = [`${file}.pub`, file].map((each) => textOf(each, machine)).find((text) => PUBLIC_KEY.test(text));
  line ??= (await capture('ssh-keygen', ['-y', '-P', '', '-f', file], { env: batchEnvironment() })).stdout.trim();
  const short = shortPath(file, machine.home);
  if (!PUBLIC_KEY.test(line))
    throw new SshmError(`${short} is no public key, and has none beside it. "ssh-keygen -y -f ${short}" prints it.`);
  return { file: short, line };
}

// The key comes on stdin, so nothing of it passes a shell's parser. One line without "!", which any login shell hands on.
const INSTALL = [
  'cd && umask 077 && mkdir -p .ssh && touch .ssh/authorized_keys || exit 1',
  'f=.ssh/authorized_keys',
  'read -r type blob comment',
  'if grep -v "^[[:space:]]*#" $f | grep -qF -e "$blob"; then echo sshm-present; exit 0; fi',
  '[ -z "$(tail -c 1 $f)" ] || echo >>$f',
  'printf "%s %s %s\\n" "$type" "$blob" "$comment" >>$f || exit 1',
  'restorecon -F .ssh $f >/dev/null 2>&1',
  'echo sshm-added',
].join('; ');

/** Tells whether the key is new there. With `mayPrompt`, ssh can ask for a password on the terminal. */
export function installKey(config: Config, name: string, line: string, mayPrompt: boolean): boolean {
  const args = sshArgs(config, [...(mayPrompt ? [] : BATCH), ...withoutExtras(config, 'default')], name, [
    `exec sh -c '${INSTALL}'`,
  ]);
  const env = mayPrompt ? process.env : batchEnvironment();
  const { stdout, status, error } = spawnSync('ssh', args, {
    input: `${line}\n`,
    encoding: 'utf8',
    stdio: ['pipe', 'pipe', 'inherit'],
    env,
  });
  if (error && status === null) throw cannotStart('ssh', error);
  if (!/sshm-(added|present)/.test(stdout))
    throw new SshmError(`The key was not installed on ${name}: ssh ended with exit code ${status}.`);
  return stdout.includes('sshm-added');
}
