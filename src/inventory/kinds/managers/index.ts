import type { Kind } from '../kind';
import { mobaxterm } from './mobaxterm';
import { mremoteng } from './mremoteng';
import { putty } from './putty';
import { remmina } from './remmina';
import { tabby } from './tabby';
import { termius } from './termius';

export const MANAGER_KINDS: readonly Kind[] = [termius, putty, mobaxterm, mremoteng, tabby, remmina];
