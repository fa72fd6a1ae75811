// The scripts only pass the words to `sshm __complete`, and put its answers on the line as quoted text.
import bash from '../completions/sshm.bash';
import fish from '../completions/sshm.fish';
import powershell from '../completions/sshm.ps1';
import zsh from '../completions/sshm.zsh';
import type { Invocation } from '../invocation';
import { write } from '../shared/output';

const SCRIPTS: Record<string, string> = { bash, zsh, fish, powershell };

export function run({ args: [shell = ''] }: Invocation): number {
  write(1, SCRIPTS[shell] ?? '');
  return 0;
}
