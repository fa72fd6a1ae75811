// Preloaded into sshm. At the disk operation numbered INTERRUPT_AT it kills the process, or makes the disk full from
// there on, or has someone else append to the file INTERRUPT_FILE.
const fs = require('node:fs');

const { INTERRUPT_AT, INTERRUPT_BY, INTERRUPT_FILE } = process.env;
const NEEDS_SPACE = ['writeFileSync', 'mkdirSync', 'fsyncSync', 'writeSync'];
const { openSync, writeSync } = fs;
let steps = 0;

// A bind mount, for users who may not make one.
if (process.env.INTERRUPT_BUSY) {
  const { renameSync } = fs;
  fs.renameSync = (from, to) => {
    if (to === INTERRUPT_FILE) throw Object.assign(new Error('resource busy or locked'), { code: 'EBUSY' });
    renameSync(from, to);
  };
}

for (const name of [...NEEDS_SPACE, 'renameSync', 'rmSync', 'ftruncateSync']) {
  const real = fs[name];
  fs[name] = (...args) => {
    // Only a write in place names a position. It goes a few bytes at a time, so that it can be cut in the middle.
    if (name === 'writeSync' && typeof args[4] !== 'number') return real(...args);
    if (name === 'writeSync') args[3] = Math.min(args[3], 12);
    const isNow = ++steps === Number(INTERRUPT_AT);
    if (isNow) writeSync(2, 'interrupted\n');
    if (isNow && INTERRUPT_BY === 'kill') process.kill(process.pid, 'SIGKILL');
    if (isNow && INTERRUPT_BY === 'edit') writeSync(openSync(INTERRUPT_FILE, 'a'), '# theirs\n');
    if (INTERRUPT_BY === 'full' && steps >= Number(INTERRUPT_AT) && NEEDS_SPACE.includes(name)) {
      throw Object.assign(new Error('no space left on device'), { code: 'ENOSPC' });
    }
    return real(...args);
  };
}
