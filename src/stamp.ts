export interface Stamp {
  readonly version: string;
  /** Where releases are published; empty while the project has no address. */
  readonly releaseUrl: string;
  /** Made by the release, or where the project has an address. No other build looks for updates by itself. */
  readonly isRelease: boolean;
  /** A single-file executable, with Node inside. */
  readonly isStandalone: boolean;
}

// The bundler fills this in.
declare const SSHM_STAMP: Stamp | undefined;

export const STAMP: Stamp =
  typeof SSHM_STAMP === 'undefined'
    ? { version: '0.0.0', releaseUrl: '', isRelease: false, isStandalone: false }
    : SSHM_STAMP;
