export type FileRead =
  | { kind: 'file'; bytes: Buffer; realPath: string }
  | { kind: 'missing' | 'folder' | 'special' | 'too-large' }
  | { kind: 'unreadable'; cause: string };

/** All that the config language needs from outside. Nothing here runs a command or asks DNS. */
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
  /** The installed OpenSSH, where it can be told. `release` is 902 for 9.2. */
  openssh(): { release: number; version: string; mentions(word: string): boolean } | undefined;
}

/** The newest OpenSSH that the keyword table covers; also assumed when the installed one is unknown. */
export const NEWEST_RELEASE = 1005;

export function releaseOf(machine: Machine): number {
  return machine.openssh()?.release ?? NEWEST_RELEASE;
}

/** The values of ssh's `%` tokens that do not depend on the host. */
export function localTokens(machine: Machine): Record<string, string> {
  const { name, home, uid } = machine.account();
  const local = machine.localHostname();
  return { '%': '%', d: home, u: name, i: `${uid}`, l: local, L: local.replace(/\..*/, '') };
}
