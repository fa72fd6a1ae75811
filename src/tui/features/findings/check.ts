import type { Problem } from '../../../config/model';
import { examine } from '../../../hosts/doctor/doctor';
import { type Child, endChild, startChild } from '../../../ssh/capture';
import { attempt } from '../../../store/machine';
import { selfCommand } from '../../../store/process';
import type { World } from '../../effects/world';

// Beyond this, the rules take long enough to delay a key, and run in a process of their own.
const MOST_HOSTS_IN_PROCESS = 500;

let running: Child | undefined;

/** The doctor's findings, without asking ssh: browsing runs no other program. */
export function check(world: World, commandNames: readonly string[]): void {
  const config = world.config();
  if (running) endChild(running);
  if (config.names.length <= MOST_HOSTS_IN_PROCESS) {
    world.dispatch({ type: 'checked', findings: examine(config, { commandNames, asksSsh: false }) });
    return;
  }
  const [program = '', ...args] = selfCommand();
  const child = startChild(program, [
    ...args,
    '--read-only',
    '--config',
    config.path,
    'doctor',
    '--format',
    'json',
    '--no-ask-ssh',
  ]);
  const chunks: Buffer[] = [];
  running = child;
  child.stdout.on('data', (chunk: Buffer) => chunks.push(chunk));
  child.on('close', () => {
    const findings = attempt(() => JSON.parse(Buffer.concat(chunks).toString()) as Problem[]);
    if (findings && config === world.config()) world.dispatch({ type: 'checked', findings });
  });
}
