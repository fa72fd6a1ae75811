export type FileRead =
  | { kind: 'file'; bytes: Buffer; realPath: string }
  | { kind: 'missing' | 'folder' | 'special' | 'too-large' }
  | { kind: 'unreadable'; cause: string };

/** The name that `askSsh` asks about. */
export const PROBE_HOST = 'sshm.invalid';

export interface SshAnswer {
  readonly outcome: 'accepted' | 'refused' | 'unknown-keyword';
  /** What `ssh -G` printed for User, HostKeyAlias, ProxyCommand and SetEnv. */
  readonly lines: readonly string[];
}

/** All that the config language needs from outside. Nothing here runs a user's command or asks DNS. */
export interface Machine {
  readonly home: string;
  readonly env: Readonly<Record<string, string | undefined>>;
  readonly platform: string;
  read(path: string, maxBytes: number): FileRead;
  /** The names in a folder; none if it cannot be listed. */
  list(folder: string): string[];
  account(): { name: string; home: string; uid: number };
  localHostname(): string;
  isOnNetwork(cidr: string): boolean;
  servicePort(name: string): number | undefined;
  /**
   * What the installed ssh makes of a made-up config; nothing if it cannot be asked. `included` is the text of a file
   * that the config can reach as `{folder}/%`.
   */
  askSsh(config: string, included?: string): SshAnswer | undefined;
}

/** The values of ssh's `%` tokens that do not depend on the host. */
export function localTokens(machine: Machine): Record<string, string> {
  const { name, home, uid } = machine.account();
  const local = machine.localHostname();
  return { '%': '%', d: home, u: name, i: `${uid}`, l: local, L: local.replace(/\..*/, '') };
}
