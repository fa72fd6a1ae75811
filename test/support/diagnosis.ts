// Staging a login that fails, for `sshm doctor HOST`.
import { readFileSync } from 'node:fs';
import { onTestFinished } from 'vitest';
import { type Home, homeWith } from './home';
import { makeKey, type Sshd, startSshd } from './sshd';

export async function serverWith(...args: Parameters<typeof startSshd>): Promise<Sshd> {
  const sshd = await startSshd(...args);
  onTestFinished(sshd.stop);
  return sshd;
}

/** Under LogLevel QUIET, where ssh by itself says nothing. */
export const quietHome = (config: string): Home => homeWith(`${config}Host *\n  LogLevel QUIET\n`);

/** A block without the key that the server accepts. */
export const keyless = (sshd: Sshd, names: string, lines = ''): string =>
  sshd.block(names, lines).replace(`  IdentityFile ${sshd.path('id')}\n  IdentitiesOnly yes\n`, '');

/** The first error, with the exit code. It does not block, so the test can be the server. */
export async function causeOf(home: Home, name: string, env = {}) {
  const { status, stdout, stderr } = await home.start(['doctor', name, '--format', 'json'], env).done;
  if (!stdout) throw new Error(stderr);
  return { status, ...JSON.parse(stdout).find(({ severity }) => severity === 'error') };
}

export const lineOf = ({ file, line }): string => readFileSync(file, 'utf8').split('\n')[line - 1].trim();

/** `Host *` gives db1 three wrong keys before its own, and the server hangs up after two. */
export async function crowdedHome() {
  const sshd = await serverWith('MaxAuthTries 2');
  const wrong = ['a', 'b', 'c'].map((name) => {
    makeKey(sshd.path(name));
    return `  IdentityFile ${sshd.path(name)}\n`;
  });
  return {
    sshd,
    home: homeWith(`Host *\n${wrong.join('')}\n${keyless(sshd, 'db1 db2', `IdentityFile ${sshd.path('id')}`)}`),
  };
}
