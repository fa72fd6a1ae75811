// `npm run demo`. Arguments go to sshm: `npm run demo -- ping`.
import { attach } from '../src/ssh/login/attach';
import { setStage } from './stage';

async function main(): Promise<void> {
  Object.assign(process.env, await setStage());
  const { code } = await attach(process.execPath, ['bin/sshm.js', '--no-update-check', ...process.argv.slice(2)]);
  process.exit(code);
}

void main();
