import type { Login } from '../../../ssh/login/connect';
import { featureState } from '../../feature-state';

export type TypedForLogins = Pick<Login, 'user' | 'flags' | 'forceTty'>;

/** What was typed around the name that opened the table, as in `sshm -A root@we`. It holds until a login works. */
export const typedForLogins = featureState<TypedForLogins>({});

export const hasLoggedIn = featureState(false);
