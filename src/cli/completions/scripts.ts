// The scripts only pass the words to `sshm __complete`, and put its answers on the line as quoted text.
import bash from './sshm.bash';
import fish from './sshm.fish';
import powershell from './sshm.ps1';
import zsh from './sshm.zsh';

export const SCRIPTS: Record<string, string> = { bash, zsh, fish, powershell };
