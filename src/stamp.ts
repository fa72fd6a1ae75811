// The bundler fills this in.
declare const SSHM_STAMP: { version: string; releaseUrl: string } | undefined;

export const STAMP = typeof SSHM_STAMP === 'undefined' ? { version: '0.0.0', releaseUrl: '' } : SSHM_STAMP;
