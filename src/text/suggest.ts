import { distance } from 'fastest-levenshtein';

function isTransposition(a: string, b: string): boolean {
  return a.length === b.length && [...a].sort().join('') === [...b].sort().join('');
}

/** The candidates that look like a slip for `typed`, best first. */
export function nearest(typed: string, candidates: Iterable<string>, most = 3): string[] {
  const wanted = typed.toLowerCase();
  const tolerance = wanted.length < 5 ? 1 : wanted.length < 12 ? 2 : 3;
  const scored: [score: number, candidate: string][] = [];
  for (const candidate of candidates) {
    const lower = candidate.toLowerCase();
    let score = Math.abs(lower.length - wanted.length) > tolerance ? Infinity : distance(wanted, lower);
    if (score === 2 && isTransposition(wanted, lower)) score = 0.5;
    if (score <= tolerance) scored.push([score, candidate]);
    else if (wanted.length > 1 && lower.includes(wanted)) scored.push([tolerance + 1, candidate]);
  }
  return scored
    .sort((a, b) => a[0] - b[0])
    .slice(0, most)
    .map(([, candidate]) => candidate);
}

/** A sentence to append to an error, or nothing. */
export function didYouMean(typed: string, candidates: Iterable<string>, most = 3): string {
  const near = nearest(typed, candidates, most);
  return near.length ? ` Did you mean ${near.join(' or ')}?` : '';
}
