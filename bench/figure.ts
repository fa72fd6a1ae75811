import type { Program } from './measure';

export interface Figure {
  readonly work: string;
  readonly limit: number;
  readonly unit: string;
  /** One for each program, with what it was worked out from. */
  readonly results: readonly { readonly value: number; readonly note?: string }[];
}

export type Benchmark = (programs: readonly Program[]) => AsyncGenerator<Figure>;

const inMs = (ms: number): string => `${Math.round(ms)}`;

export function ratios(
  work: string,
  limit: number,
  times: readonly number[],
  bases: readonly number[] | number,
): Figure {
  const results = times.map((ms, at) => {
    const base = typeof bases === 'number' ? bases : (bases[at] as number);
    return { value: ms / base, note: `${inMs(ms)} / ${inMs(base)} ms` };
  });
  return { work, limit, unit: '×', results };
}

export function amounts(work: string, limit: number, unit: string, values: readonly number[]): Figure {
  return { work, limit, unit, results: values.map((value) => ({ value })) };
}

export function rowOf({ work, limit, unit, results }: Figure): string {
  const cells = results.map(({ value, note }) => {
    const shown = `${value.toFixed(unit === '×' ? 2 : value < 100 && !Number.isInteger(value) ? 1 : 0)}${unit}`;
    return `${value > limit ? `**${shown}, a miss**` : shown}${note ? ` (${note})` : ''}`;
  });
  return `| ${[work, limit === Infinity ? 'no target' : `${limit}${unit}`, ...cells].join(' | ')} |`;
}
