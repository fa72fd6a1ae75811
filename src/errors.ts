/** A failure that the user can act on: shown as its message alone, never with a stack. */
export class SshmError extends Error {
  /** The form field or keyword at fault, so that a form can show the message beside it. */
  readonly field: string | undefined;

  constructor(message: string, field?: string) {
    super(message);
    this.field = field;
  }
}

export function errorCode(error: unknown): string | undefined {
  return (error as NodeJS.ErrnoException | undefined)?.code;
}

const PLAIN_CAUSES: Record<string, string> = {
  EACCES: 'permission denied',
  EPERM: 'permission denied',
  ENOENT: 'no such file',
  ENOSPC: 'the disk is full',
  EDQUOT: 'the disk quota is used up',
  EFBIG: 'the file would be too large',
  EROFS: 'the file system is read-only',
  EISDIR: 'it is a folder',
  ENOTDIR: 'a part of the path is not a folder',
  ELOOP: 'its symbolic links form a loop',
};

export function causeOf(error: unknown): string {
  return PLAIN_CAUSES[errorCode(error) ?? ''] ?? (error instanceof Error ? error.message : String(error));
}
