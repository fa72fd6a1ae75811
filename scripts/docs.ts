import { readFileSync, writeFileSync } from 'node:fs';
import { GENERATED_FROM_HERE, generatedDocs } from './manual';

async function main(): Promise<void> {
  for (const [file, text] of Object.entries(await generatedDocs())) {
    const [byHand] = readFileSync(file, 'utf8').split(GENERATED_FROM_HERE);
    writeFileSync(file, byHand + GENERATED_FROM_HERE + text);
  }
}

void main();
