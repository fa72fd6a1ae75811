import settings from './release.json';

export const SETTINGS = settings;
export type Target = (typeof settings.targets)[number];

/** Empty while the project has no public home. */
export const RELEASE_URL = settings.homepage && `${settings.homepage}/releases`;

export interface Plan {
  readonly version: string;
  readonly releaseUrl: string;
  readonly targets: readonly Target[];
  /** What is published. */
  readonly out: string;
  /** What is made on the way. */
  readonly work: string;
}

export const idOf = ({ platform, arch }: Target): string => `${platform}-${arch}`;
export const programName = ({ platform }: Target): string => (platform === 'win32' ? 'sshm.exe' : 'sshm');
export const binaryOf = ({ work }: Plan, target: Target): string =>
  `${work}/bin/${idOf(target)}/${programName(target)}`;
export const distOf = ({ work }: Plan): string => `${work}/dist`;
