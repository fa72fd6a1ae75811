/** Offsets into a file's bytes; `end` is the first byte after it. */
export interface Range {
  readonly start: number;
  readonly end: number;
}

/** The index of the first of the ordered ranges that ends after `offset`. */
export function indexAt(ranges: readonly Range[], offset: number): number {
  let [low, high] = [0, ranges.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if ((ranges[middle] as Range).end <= offset) low = middle + 1;
    else high = middle;
  }
  return low;
}
