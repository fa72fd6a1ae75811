export interface Stamp {
  readonly version: string;
  /** Where releases are published; empty in a build that is not a release. */
  readonly releaseUrl: string;
  /** A single-file executable, with Node inside. */
  readonly isStandalone: boolean;
}

// The bundler fills this in.
declare const SSHM_STAMP: Stamp | undefined;

export const STAMP: Stamp =
  typeof SSHM_STAMP === 'undefined' ? { version: '0.0.0', releaseUrl: '', isStandalone: false } : SSHM_STAMP;
