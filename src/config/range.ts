/** Offsets into a file's bytes; `end` is the first byte after it. */
export interface Range {
  readonly start: number;
  readonly end: number;
}
