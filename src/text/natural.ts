/** Compares as people count: each number is led by its length. Intl.Collator is several times slower. */
export function naturalKey(text: string): string {
  return text
    .toLowerCase()
    .replace(/0*(\d+)/g, (_, digits: string) => `0${String.fromCharCode(48 + digits.length)}${digits}`);
}
