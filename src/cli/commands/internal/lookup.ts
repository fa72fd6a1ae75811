import { answerLookups } from '../../../ssh/ping/names';

export async function run(): Promise<number> {
  await answerLookups();
  return 0;
}
