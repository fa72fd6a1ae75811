const ZERO = 48;
const isDigit = (code: number): boolean => code >= ZERO && code <= ZERO + 9;

/** Compares as people count: each number is led by its length. Intl.Collator is several times slower. */
export function naturalKey(text: string): string {
  const lower = text.toLowerCase();
  let key = '';
  let copied = 0;
  for (let at = 0; at < lower.length; at++) {
    if (!isDigit(lower.charCodeAt(at))) continue;
    key += lower.slice(copied, at);
    let end = at + 1;
    while (end < lower.length && isDigit(lower.charCodeAt(end))) end++;
    while (at < end - 1 && lower.charCodeAt(at) === ZERO) at++;
    key += `0${String.fromCharCode(ZERO + end - at)}`;
    copied = at;
    at = end;
  }
  return key + lower.slice(copied);
}
