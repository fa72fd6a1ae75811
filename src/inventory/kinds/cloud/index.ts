import type { Kind } from '../kind';

export const CLOUD_KINDS: readonly Kind[] = [];
